using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace GrpcAnimals.Server.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class ExternalSource : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals");

            migrationBuilder.AddColumn<string>(
                name: "ExternalSource",
                table: "Animals",
                type: "character varying(200)",
                maxLength: 200,
                nullable: false,
                defaultValue: "",
                collation: "C");

            migrationBuilder.CreateIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals",
                column: "ExternalId",
                filter: "\"ExternalId\" IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "IX_Animals_ExternalSource_ExternalId",
                table: "Animals",
                columns: new[] { "ExternalSource", "ExternalId" },
                unique: true,
                filter: "\"ExternalId\" IS NOT NULL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals");

            migrationBuilder.DropIndex(
                name: "IX_Animals_ExternalSource_ExternalId",
                table: "Animals");

            migrationBuilder.DropColumn(
                name: "ExternalSource",
                table: "Animals");

            migrationBuilder.CreateIndex(
                name: "IX_Animals_ExternalId",
                table: "Animals",
                column: "ExternalId",
                unique: true,
                filter: "\"ExternalId\" IS NOT NULL");
        }
    }
}
