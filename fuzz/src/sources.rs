//! A project of three files that exist only in memory.

use std::path::{Path, PathBuf};
use std::time::Duration;

use fpcl_ide::{Analysis, Cancel, Host, Settings};
use fpcl_lang::{Document, Files, Program, ReadError};

pub const MAIN: usize = 0;
pub const LIBRARY: usize = 1;
pub const TABLE: usize = 2;

/// The texts of the files, by the indices above.
#[derive(Clone, Debug)]
pub struct Sources(pub [String; 3]);

pub fn path(file: usize) -> PathBuf {
    Path::new("/no-such-folder").join(["main.fpcl", "shop.fpcl", "measured.csv"][file])
}

/// Whether no path in the text can lead out of the project's folder, to a real file.
pub fn is_confined(text: &str) -> bool {
    let quotes = ['"', '“', '”', '„', '‘', '’', '\'', '`'];
    let mut after_quotes = text.split(quotes).skip(1);
    !text.contains("../") && !after_quotes.any(|rest| rest.starts_with(['/', '.']))
}

/// The main file, with every job run.
pub fn answered(host: &Host) -> Analysis {
    let analysis = host.snapshot().analyze(&path(MAIN)).expect("it is open");
    for job in analysis.jobs() {
        job.run(&Cancel::new());
    }
    assert!(analysis.jobs().is_empty(), "a job stays open");
    analysis
}

impl Sources {
    pub fn new(main: &str) -> Self {
        let library = include_str!("../../examples/measuring/shop.fpcl");
        let table = include_str!("../../examples/measuring/measured.csv");
        Self([main, library, table].map(str::to_owned))
    }

    pub fn with_main(&self, text: String) -> Self {
        let mut changed = self.clone();
        changed.0[MAIN] = text;
        changed
    }

    pub fn host(&self, timeout: Duration) -> Host {
        let mut host = Host::new(Settings {
            timeout,
            ..Settings::default()
        });
        host.open(path(MAIN), &self.0[MAIN]);
        host.open(path(LIBRARY), &self.0[LIBRARY]);
        host.open_table(&path(TABLE), &self.0[TABLE]);
        host
    }

    pub fn program(&self) -> Program {
        let main = Document::new(&self.0[MAIN]);
        fpcl_lang::analyze(&path(MAIN), &main, self, &Cancel::new()).expect("nothing cancels it")
    }

    /// An answer may also point into the library that `import styles` brings in.
    pub fn text(&self, wanted: &Path) -> Option<&str> {
        if wanted == Path::new(fpcl_lang::library::PATH) {
            return Some(fpcl_lang::library::SOURCE);
        }
        let file = (0..self.0.len()).find(|&file| path(file) == wanted)?;
        Some(&self.0[file])
    }
}

impl Files for Sources {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        let text = self.text(path).ok_or(ReadError::NotFound)?;
        Ok(Document::new(text))
    }
}
