await People.PeopleApp.Build(args, database => database.UseSqlite("Data Source=people.db")).RunAsync();
