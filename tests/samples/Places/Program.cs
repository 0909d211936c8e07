await Places.PlacesApp.Build(args, database => database.UseSqlite("Data Source=places.db")).RunAsync();
