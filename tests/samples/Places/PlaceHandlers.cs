namespace Places.V1;

public class PlaceHandlers(Resource<Place> places) : PlaceService.PlaceServiceBase
{
    public override Task<Place> CreatePlace(CreatePlaceRequest request, ServerCallContext context) =>
        places.CreateAsync(request, context);

    public override Task<Place> GetPlace(PlaceRequest request, ServerCallContext context) =>
        places.GetAsync(request, context);

    public override Task<PlacePage> ListPlaces(ListPlacesRequest request, ServerCallContext context) =>
        places.ListAsync<PlacePage>(request, context);

    public override Task<Place> UpdatePlace(UpdatePlaceRequest request, ServerCallContext context) =>
        places.UpdateAsync(request, context);

    public override Task<Empty> DeletePlace(PlaceRequest request, ServerCallContext context) =>
        places.DeleteAsync(request, context);

    public override Task<Empty> BatchDeletePlaces(PlaceIds request, ServerCallContext context) =>
        places.BatchDeleteAsync(request, context);

    public override Task<Place> ReclassifyPlace(ReclassifyRequest request, ServerCallContext context) =>
        places.ReclassifyAsync(request, context);
}
