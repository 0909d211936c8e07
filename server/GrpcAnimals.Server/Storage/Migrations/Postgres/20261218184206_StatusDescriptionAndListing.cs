using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace GrpcAnimals.Server.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class StatusDescriptionAndListing : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<DateTime>(
                name: "AdoptTime",
                table: "Animals",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Description",
                table: "Animals",
                type: "character varying(10000)",
                maxLength: 10000,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "Excerpt",
                table: "Animals",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<bool>(
                name: "HasMore",
                table: "Animals",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<DateTime>(
                name: "ListEndTime",
                table: "Animals",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<DateTime>(
                name: "ListStartTime",
                table: "Animals",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Status",
                table: "Animals",
                type: "text",
                nullable: false,
                defaultValue: "Available");

            migrationBuilder.AddColumn<DateTime>(
                name: "StatusChangeTime",
                table: "Animals",
                type: "timestamp with time zone",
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
