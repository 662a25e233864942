//! A quick check of the workspace's files that nobody has open.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use fpcl_core::Cancel;
use fpcl_lang::files::{Stamp, identity};
use fpcl_lang::{Document, ReadError};
use itertools::Itertools;

use super::{Overlay, Snapshot};
use crate::analysis::Analysis;
use crate::base::{Audience, Settings};
use crate::checks::JobKind;
use crate::engine::budgets;

/// What the check of a file has read.
pub struct Inputs(Vec<(PathBuf, Version)>);

#[derive(PartialEq)]
enum Version {
    Buffer(u64),
    Disk(Stamp),
}

impl Inputs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().map(|it| &it.0)
    }
}

impl Snapshot {
    /// Lists the first source files in the workspace folders that are not open, each once.
    pub fn unopened(&self, cancel: &Cancel) -> Vec<PathBuf> {
        let listing = self.listing(cancel);
        let files = listing.files.iter().map(|path| (path, identity(path)));
        let unopened = files
            .unique_by(|it| it.1.clone())
            .filter(|it| self.buffer_for_importers(&it.1).is_none());
        Vec::from_iter(
            unopened
                .map(|it| it.0.clone())
                .take(budgets::UNOPENED_FILES),
        )
    }

    /// Tells whether a check would read the same inputs now, so that its result still holds.
    pub fn is_current(&self, inputs: &Inputs) -> bool {
        (inputs.0.iter()).all(|(path, version)| self.version(path, Stamp::of) == *version)
    }

    /// Decides a file's assertions within small budgets. It gives up the hard ones if the work on
    /// all files, which began at `since`, has taken too long. Returns `None` once cancelled.
    pub fn check_unopened(
        &self,
        path: &Path,
        since: Instant,
        cancel: &Cancel,
    ) -> Option<(Result<Analysis, ReadError>, Inputs)> {
        let (read, start) = (SystemTime::now(), Instant::now());
        let settings = Arc::new(Settings {
            timeout: self.settings.timeout.min(budgets::UNOPENED_QUESTION),
            audience: Audience::CommandLine,
            ..Settings::clone(&self.settings)
        });
        let limited = Self {
            settings,
            ..self.clone()
        };
        let analysis = match fpcl_lang::read(path) {
            Ok(file) => Ok(limited.analyze_apart(
                path,
                &Document::new(&file.text),
                &Overlay::new(),
                cancel,
            )?),
            Err(error) => Err(error),
        };
        let jobs = analysis
            .iter()
            .flat_map(Analysis::jobs)
            .filter(|it| it.kind() == JobKind::Assertion);
        let is_in_time = || start.elapsed() < budgets::UNOPENED_FILE;
        // The easy ones go first, so that a hard one takes no time from them.
        for job in Vec::from_iter(jobs.filter(|job| !(is_in_time() && job.try_quickly(cancel)))) {
            match is_in_time() && since.elapsed() < budgets::UNOPENED_TOTAL {
                true => job.run(cancel),
                false => job.give_up(),
            }
        }
        self.drop_unused_tables();
        let paths = analysis
            .iter()
            .flat_map(Analysis::dependencies)
            .chain([path.to_owned()]);
        let input = |path: PathBuf| {
            let version = self.version(&path, |it| Stamp::of_file_read_at(it, read));
            (path, version)
        };
        let inputs = Inputs(paths.map(input).collect());
        (!cancel.is_cancelled()).then_some((analysis, inputs))
    }

    fn version(&self, path: &Path, stamp: impl Fn(&Path) -> Stamp) -> Version {
        let buffer = self.buffer_for_importers(&identity(path));
        buffer.map_or_else(
            || Version::Disk(stamp(path)),
            |it| Version::Buffer(it.version),
        )
    }
}
