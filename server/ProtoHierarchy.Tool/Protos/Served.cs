using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A resource, and the message that serves it in one version.</summary>
internal sealed record Served(ResourceShape Shape, Block Message)
{
    public string Package => Message.File.Descriptor.Package;

    /// <summary>Its field <c>id</c>, if that is written.</summary>
    public FieldDescriptorProto? Id => Message.Message.Field.FirstOrDefault(own => own.Name == "id");
}
