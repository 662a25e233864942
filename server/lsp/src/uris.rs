//! The one place that turns a URI into a file, and a file into the URI that the client knows.
//!
//! Each editor escapes other characters, and the server yet others, so one file has many URIs.
//! The rest of the server therefore compares paths, and keeps a URI only to send it back.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_ide::Snapshot;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

/// Returns the same path for every spelling of a `file:` URI. Links are not followed.
pub(crate) fn file(uri: &Url) -> Option<PathBuf> {
    match uri.scheme() {
        "file" if cfg!(windows) => windows_file(uri).map(PathBuf::from),
        "file" => uri.to_file_path().ok(),
        _ => None,
    }
}

/// A buffer that is no file gets a name in `root`, so that its imports are sought there. The
/// library's file gets the path that programs know the library by.
pub(crate) fn document(uri: &Url, root: &Path) -> PathBuf {
    let known_as = |path: PathBuf| match crate::library::is_file(&path) {
        true => fpcl_ide::library::PATH.into(),
        false => path,
    };
    file(uri).map(known_as).unwrap_or_else(|| {
        let name = uri
            .as_str()
            .replace('%', "%25")
            .replace('/', "%2F")
            .replace('\\', "%5C");
        root.join(format!("<{name}>"))
    })
}

/// Converts a URI to a Windows path. It works on text, so that it can be tested on every system.
fn windows_file(uri: &Url) -> Option<String> {
    let path = percent_decode_str(uri.path()).decode_utf8().ok()?;
    let host = uri.host_str().map(|host| format!("//{host}"));
    plain_windows_path(&(host.unwrap_or_default() + &path))
}

/// Writes an absolute path with its drive in upper case, and without the `\\?\` that Windows puts
/// before a resolved one.
fn plain_windows_path(path: &str) -> Option<String> {
    let path = path.replace('/', r"\");
    let rest = path.trim_start_matches('\\');
    if let Some(share) = rest.strip_prefix(r"?\UNC\") {
        return Some(format!(r"\\{share}"));
    }
    let rest = rest.strip_prefix(r"?\").unwrap_or(rest);
    match rest.split_once(':') {
        Some((drive, rest)) if drive.len() == 1 => {
            let rest = rest.trim_start_matches('\\');
            Some(format!(r"{}:\{rest}", drive.to_ascii_uppercase()))
        }
        _ => path.starts_with(r"\\").then_some(path),
    }
}

/// Spells a path as [`file`] would, so that the two can be compared.
fn plain(path: &Path) -> PathBuf {
    let text = path.to_str().filter(|_| cfg!(windows));
    text.and_then(plain_windows_path)
        .map_or_else(|| path.to_owned(), PathBuf::from)
}

/// These are the URI and the version by which the client knows a buffer.
#[derive(Clone)]
pub(crate) struct Named {
    pub(crate) uri: Url,
    /// This is `None` for a table, and for a file that is not open.
    pub(crate) version: Option<i32>,
}

/// This turns paths into URIs. A client takes two paths for two files even if a link makes them
/// one, so it has to get the one that it knows.
#[derive(Clone)]
pub(crate) struct Uris {
    pub(crate) snapshot: Snapshot,
    /// The key is the path under which the client opened the buffer.
    pub(crate) open: Arc<FxHashMap<PathBuf, Named>>,
    /// Each workspace folder has two paths here: the client's, and the one with links resolved.
    pub(crate) folders: Arc<[[PathBuf; 2]]>,
}

impl Uris {
    pub(crate) fn of(&self, path: &Path) -> Option<Url> {
        Some(self.named(path)?.uri)
    }

    pub(crate) fn named(&self, path: &Path) -> Option<Named> {
        if let Some(opened) = self.snapshot.opened_as(path) {
            return self.open.get(opened).cloned();
        }
        if path == Path::new(fpcl_ide::library::PATH) {
            return self.named(&crate::library::file()?);
        }
        let path = plain(path);
        let is_inside = self.folders.iter().any(|it| path.starts_with(&it[0]));
        let mut folders = self.folders.iter().filter(|_| !is_inside);
        let respelled = folders
            .find_map(|[spelled, real]| Some(spelled.join(path.strip_prefix(plain(real)).ok()?)));
        let uri = Url::from_file_path(respelled.unwrap_or(path)).ok()?;
        Some(Named { uri, version: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_windows(uri: &str) -> Option<String> {
        windows_file(&Url::parse(uri).ok()?)
    }

    #[test]
    fn every_spelling_of_a_file_on_a_drive_is_one_path() {
        let plain = Some(r"C:\é\c++@2 (1)\a.fpcl");
        for uri in [
            "file:///c%3A/%C3%A9/c%2B%2B%402%20%281%29/a.fpcl",
            "file:///C:/%c3%a9/c++@2%20(1)/a.fpcl",
            "file:///c:/é/c++@2 (1)/a.fpcl",
            "file://localhost/C%3a/é%5Cc++@2 (1)/a.fpcl",
            "file:////%3F/C:/é/c++@2 (1)/a.fpcl",
        ] {
            assert_eq!(on_windows(uri).as_deref(), plain, "{uri}");
        }
        for path in [r"\\?\C:\é\c++@2 (1)\a.fpcl", r"c:\é/c++@2 (1)/a.fpcl"] {
            assert_eq!(plain_windows_path(path).as_deref(), plain, "{path}");
        }
        assert_eq!(on_windows("file:///d%3A").as_deref(), Some(r"D:\"));
    }

    #[test]
    fn a_share_keeps_its_server_and_a_path_needs_a_root() {
        let plain = Some(r"\\server\share\a b.fpcl");
        let uri = "file://server/share/a%20b.fpcl";
        assert_eq!(on_windows(uri).as_deref(), plain);
        let resolved = r"\\?\UNC\server\share\a b.fpcl";
        assert_eq!(plain_windows_path(resolved).as_deref(), plain);
        assert_eq!(on_windows("file:///folder/a.fpcl"), None);
    }
}
