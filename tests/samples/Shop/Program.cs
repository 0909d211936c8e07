using Shop;

var app = ShopApp.Build(args, database =>
    database.UseSqlite("Data Source=shop.db", sqlite => sqlite.ExecutionStrategy(parts => new RetryWhenBusy(parts)))
);
ShopApp.RestoreOldDatabase(app);
await app.RunAsync();
