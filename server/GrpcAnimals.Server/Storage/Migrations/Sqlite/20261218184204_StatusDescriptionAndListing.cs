using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace GrpcAnimals.Server.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class StatusDescriptionAndListing : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<long>(
                name: "AdoptTime",
                table: "Animals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Description",
                table: "Animals",
                type: "TEXT",
                maxLength: 10000,
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Excerpt",
                table: "Animals",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "HasMore",
                table: "Animals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "ListEndTime",
                table: "Animals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "ListStartTime",
                table: "Animals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Status",
                table: "Animals",
                type: "TEXT",
                nullable: false,
                defaultValue: "Available");

            migrationBuilder.AddColumn<long>(
                name: "StatusChangeTime",
                table: "Animals",
                type: "INTEGER",
                nullable: true);

            // Each animal has been available since it was created.
            migrationBuilder.Sql("""UPDATE "Animals" SET "StatusChangeTime" = "CreateTime";""");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "AdoptTime",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "Description",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "Excerpt",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "HasMore",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "ListEndTime",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "ListStartTime",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "Status",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "StatusChangeTime",
                table: "Animals");
        }
    }
}
