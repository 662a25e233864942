//! Computes what an editor shows about one file, with a module for each request.

mod completion;
mod folding;
mod full_forms;
mod highlights;
mod hover;
mod inlay_hints;
mod links;
mod picture;
mod prepare_rename;
mod selection_ranges;
mod semantic_tokens;
mod signature_help;
mod symbols;

use fpcl_lang::Aggregator;

pub use completion::{Completion, CompletionKind, Completions, completions};
pub use folding::{Fold, FoldKind, folds};
pub use full_forms::{FullForms, SHOW_FORMS, full_forms, has_forms};
pub use highlights::{Mention, definition, highlights, mentions};
pub use hover::{Hover, hover, hover_below_diagnostics};
pub use inlay_hints::{InlayHint, inlay_hints};
pub use links::{Link, links};
pub use picture::{
    Drawing, Example, Examples, Picture, PictureFormat, PictureLens, ShownExample,
    definition_picture, draw_architectures, draw_configuration, draw_example, draw_statement,
    example_offer, examples, picture_lenses,
};
pub use prepare_rename::{doubt, file_name, place, renamed_at};
pub use selection_ranges::selection_ranges;
pub use semantic_tokens::{SemanticToken, TokenKind, semantic_tokens};
pub use signature_help::{Signature, signature_help};
pub use symbols::{Symbol, brackets, detail, symbols};

/// Says in a clause what an aggregator such as `atleast` means.
fn purpose(aggregator: Aggregator) -> &'static str {
    match aggregator {
        Aggregator::AtLeast => "so many of the operands hold, or more",
        Aggregator::AtMost => "so many of the operands hold, or fewer",
        Aggregator::Exactly => "exactly so many of the operands hold",
        Aggregator::Together => "so many of the operands hold in one interaction, or more",
        Aggregator::Reaches => {
            "a path leads from one element or set to another, along edges that hold"
        }
        Aggregator::Acyclic => "the edges that hold form no cycle",
    }
}
