using FluentValidation;

namespace Desk.Domain;

public class BugValidator : AbstractValidator<Bug>
{
    public BugValidator() => RuleFor(bug => bug.Version).NotEmpty().WithMessage("Say which version is broken.");
}

public class CommentValidator : AbstractValidator<Comment>
{
    public CommentValidator() => RuleFor(comment => comment.Text).NotEmpty();
}
