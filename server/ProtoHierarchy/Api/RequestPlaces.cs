using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api;

/// <summary>Finds the place of a property that a handler names: in its request, or else in the resource that it is about.</summary>
internal sealed class RequestPlaces(HierarchyModel model, Call call, ResourceModel? answered)
{
    public static ApiException Name(FieldViolations violations, IMessage request, ServerCallContext context)
    {
        var http = context.GetHttpContext();
        var model = http.RequestServices.GetRequiredService<HierarchyModel>();
        var method = http.GetEndpoint()?.Metadata.GetMetadata<Google.Protobuf.Reflection.MethodDescriptor>();
        if (method is null)
        {
            return violations.ToException();
        }

        var places = new RequestPlaces(model, new(model.Schema, request, context), model.Find(method.OutputType));
        return ApiException.Of(violations.At(places.PlaceOf));
    }

    private string PlaceOf(string property)
    {
        var held = call.Shape.Fields.FirstOrDefault(field =>
            !field.Descriptor.IsRepeated && model.HeldBy(field) is not null
        );
        var resource = held is null ? answered : model.HeldBy(held);
        var path = held is null ? call.Path : call.PathOf(held);
        return Find(property, call.Shape, call.Path)
            ?? (resource is null ? path.OfWhole() : PropertyPlaces.Of(resource, path).PlaceOf(property));
    }

    private string? Find(string property, FlatMessage shape, FieldPath path)
    {
        var (name, index, rest) = PropertyPlaces.Split(property);
        if (shape.Fields.FirstOrDefault(own => own.Descriptor.PropertyName == name) is not { } field)
        {
            return null;
        }

        if (field.Scalar is not null)
        {
            return path.Of(field);
        }

        var inside =
            index is { } item ? path.OfItem(field, item)
            : shape == call.Shape ? call.PathOf(field)
            : path.Into(field);
        return (model.HeldBy(field) is { } resource ? PropertyPlaces.Of(resource, inside).Find(rest) : null)
            ?? Find(rest, field.Nested, inside)
            ?? inside.OfWhole();
    }
}
