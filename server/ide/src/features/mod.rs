//! What an editor shows about one file, a module for each request.

mod completion;
mod folding;
mod format;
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

pub use completion::{Completion, CompletionKind, Completions};
pub use folding::{Fold, FoldKind};
pub use highlights::Mention;
pub use hover::Hover;
pub use inlay_hints::{HintKind, InlayHint, Tooltip};
pub use links::Link;
pub use picture::{Drawing, Picture, PictureFormat, PictureLens};
pub use prepare_rename::{doubt, file_name, place};
pub use semantic_tokens::{SemanticToken, TokenKind};
pub use signature_help::Signature;
pub use symbols::{Symbol, detail};
