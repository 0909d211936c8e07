using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace GrpcAnimals.Server.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ExternalId : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "ExternalId",
                table: "Animals",
                type: "TEXT",
                maxLength: 200,
                nullable: true);

            migrationBuilder.CreateIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals",
                column: "ExternalId",
                unique: true,
                filter: "\"ExternalId\" IS NOT NULL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "ExternalId",
                table: "Animals");
        }
    }
}
