//! Runs `fpcl` in a temporary folder.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub fn fpcl() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpcl"));
    command
        .env("NO_COLOR", "1")
        .env_remove("CLICOLOR_FORCE")
        .env_remove("FPCL_LOG");
    command
}

pub struct Folder(TempDir);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Makes `name` a symbolic link, or has it lead elsewhere.
    #[cfg(unix)]
    pub fn link(&self, name: &str, target: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let _ = std::fs::remove_file(&path);
        std::os::unix::fs::symlink(target, path).unwrap();
    }

    /// Writes what a client would save after a workspace edit of files whose buffers are as on disk.
    pub fn apply(&self, edit: &Value) {
        for change in items(&edit["documentChanges"]) {
            let name = change["textDocument"]["uri"]
                .as_str()
                .unwrap()
                .replace(&self.uri(""), "");
            self.write(
                &name,
                super::text::apply(&self.read(&name), items(&change["edits"])),
            );
        }
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe("", arguments)
    }

    pub fn run_in(&self, folder: &str, arguments: &[&str]) -> Run {
        Run::of(fpcl().args(arguments).current_dir(self.path(folder)), "")
    }

    pub fn pipe(&self, input: &str, arguments: &[&str]) -> Run {
        Run::of(fpcl().args(arguments).current_dir(&self.0), input)
    }

    /// Runs a script in bash, where `fpcl` is the binary.
    pub fn shell(&self, script: &str) -> Run {
        let script = format!("fpcl() {{ NO_COLOR=1 \"$0\" \"$@\"; }}\n{script}");
        let mut bash = Command::new("bash");
        bash.arg("-c").arg(script).arg(fpcl().get_program());
        Run::of(bash.env_remove("CLICOLOR_FORCE").current_dir(&self.0), "")
    }
}

impl Run {
    fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that refuses its arguments does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        Self {
            code: output.status.code().expect("no signal ends it"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Runs with `input` as standard input, in an empty folder.
pub fn pipe(input: &str, arguments: &[&str]) -> Run {
    Folder::with(&[]).pipe(input, arguments)
}

pub fn pipe_json(input: &str, arguments: &[&str]) -> (i32, Value) {
    let run = pipe(input, &[arguments, &["--format", "json"]].concat());
    (run.code, run.json())
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array()
        .unwrap_or_else(|| panic!("not a list: {list}"))
}

/// The text under `key` in each item.
pub fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    items(list)
        .iter()
        .map(|item| {
            item[key]
                .as_str()
                .unwrap_or_else(|| panic!("no {key} in {item}"))
        })
        .collect()
}

impl Folder {
    /// Runs git in this folder, apart from the user's own settings.
    pub fn git(&self, arguments: &[&str]) {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.org"]);
        git.env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CONFIG_NOSYSTEM", "1");
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        let run = Run::of(git.args(arguments).current_dir(&self.0), "");
        assert_eq!(run.code, 0, "{run:?}");
    }

    /// Commits all files, in a new repository if there is none.
    pub fn commit(&self) {
        self.git(&["init", "--initial-branch=main"]);
        self.git(&["add", "--all"]);
        self.git(&["commit", "--message=Change"]);
    }
}
