//! Properties of small random workspaces with imports, tables, links and unsaved buffers.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::client::{Client, errors};
use crate::support::command::{Folder, column, items};
use crate::support::text;

const FILES: usize = 4;
/// The real folders, each with a link to it. `..` leads elsewhere from the link.
const FOLDERS: [[&str; 2]; 3] = [["a", "b/to-a"], ["b", "a/deep/to-b"], ["a/deep", "to-deep"]];

struct File {
    folder: usize,
    name: String,
    table: String,
    /// Of earlier files, with their paths as written.
    imports: Vec<(usize, String)>,
    is_table_good: bool,
    /// Whether its `flag` is true. Importers assert that it is.
    flag: bool,
    uses_spare: bool,
}

struct Workspace {
    folder: Folder,
    files: Vec<File>,
    rng: Rng,
}

impl Workspace {
    fn new(seed: u64) -> Self {
        let (folder, files, rng) = (Folder::with(&[]), Vec::new(), Rng::with_seed(seed));
        let mut this = Self { folder, files, rng };
        for [real, link] in FOLDERS {
            fs::create_dir_all(this.folder.path(real)).unwrap();
            this.folder
                .link(link, &("../".repeat(link.matches('/').count()) + real));
        }
        (0..FILES).for_each(|number| this.add(number));
        this
    }

    fn add(&mut self, number: usize) {
        let (folder, is_table_good) = (self.rng.usize(..FOLDERS.len()), self.rng.bool());
        let up = "../".repeat(FOLDERS[folder][0].matches('/').count() + 1);
        let mut imports = Vec::from_iter((0..number).filter(|_| self.rng.u8(..4) > 0));
        self.rng.shuffle(&mut imports);
        let file = File {
            folder,
            name: format!("f{number}.{}", ["fpcl", "FPCL"][self.rng.usize(..2)]),
            table: format!("t{number}.{}", ["csv", "CSV"][self.rng.usize(..2)]),
            imports: imports
                .into_iter()
                .map(|it| (it, up.clone() + &self.spelling(it)))
                .collect(),
            is_table_good,
            flag: self.rng.u8(..4) > 0,
            uses_spare: self.rng.bool(),
        };
        // Every other place has a table of that name with the opposite verdict.
        let table = |is_good| format!("p{number}\n{}", if is_good { 0.9 } else { 0.2 });
        for place in ["", "a/", "b/", "a/deep/"] {
            self.folder
                .write(&format!("{place}{}", file.table), table(!is_table_good));
        }
        self.folder.write(
            &format!("{}/../{}", FOLDERS[folder][0], file.table),
            table(is_table_good),
        );
        self.files.push(file);
        self.folder.link(
            &format!("b/link{number}"),
            &format!("../{}", self.path(number)),
        );
        self.save(number);
    }

    fn path(&self, number: usize) -> String {
        let file = &self.files[number];
        format!("{}/{}", FOLDERS[file.folder][0], file.name)
    }

    /// From the top, through a link or not.
    fn spelling(&mut self, number: usize) -> String {
        let file = &self.files[number];
        match self.rng.u8(..3) {
            0 => self.path(number),
            1 => format!("{}/{}", FOLDERS[file.folder][1], file.name),
            _ => format!("b/link{number}"),
        }
    }

    fn text(&self, number: usize) -> String {
        let File {
            table,
            imports,
            flag,
            uses_spare,
            ..
        } = &self.files[number];
        let template = if number.is_multiple_of(2) {
            format!(" as {{p{number}: p{number}}}")
        } else {
            String::new()
        };
        let mut text = String::from_iter(imports.iter().map(|it| format!("import \"{}\"\n", it.1)));
        text += &format!(
            "port p{number}, spare{number}\nlet flag{number} = {flag}\nlet f{number} = p{number} | p{number} & flag{number}
let user{number} = ~f{number}\nconfig c{number} = load \"../{table}\"{template}\nassert f{number} at c{number} >= 0.8\n"
        );
        for (other, _) in imports {
            let more = if *uses_spare {
                format!("!f{other} & spare{other}")
            } else {
                format!("p{other}")
            };
            text += &format!(
                "assert flag{other} | {more} == true\nassert p{other} at c{other} >= 0.8\n"
            );
        }
        text
    }

    fn save(&self, number: usize) {
        self.folder.write(&self.path(number), self.text(number));
    }

    /// The lines of the assertions that fail, counted from 0.
    fn failing(&self, number: usize) -> Vec<u64> {
        let file = &self.files[number];
        let others = file
            .imports
            .iter()
            .map(|it| &self.files[it.0])
            .flat_map(|it| [it.flag, it.is_table_good]);
        let lines = [file.is_table_good]
            .into_iter()
            .chain(others)
            .zip(file.imports.len() as u64 + 5..);
        lines.filter(|it| !it.0).map(|it| it.1).collect()
    }

    fn assert_command_line_is_right(&mut self) {
        for number in 0..FILES {
            let [real, link] = FOLDERS[self.rng.usize(..FOLDERS.len())];
            let path = "../".repeat(real.matches('/').count() + 1) + &self.spelling(number);
            let report = self
                .folder
                .run_in(link, &["check", &path, "--format=json"])
                .json();
            let assertions = items(&report["assertions"])
                .iter()
                .filter(|it| it["status"] != "holds");
            let lines = Vec::from_iter(assertions.map(|it| it["line"].as_u64().unwrap() - 1));
            assert_eq!(
                lines,
                self.failing(number),
                "{path} from {link}: {report:#}"
            );
        }
    }

    /// The statuses of each file's assertions, by its name. No file may have another error.
    fn verdicts(&self) -> BTreeMap<String, Vec<Value>> {
        let report = self.folder.run(&["check", ".", "--format=json"]).json();
        let mut others = items(&report["diagnostics"])
            .iter()
            .filter(|it| it["severity"] == "error");
        assert!(
            others.all(|it| it["code"] == "assertion-failed"),
            "{report:#}"
        );
        let mut verdicts = BTreeMap::<_, Vec<_>>::new();
        for (file, it) in column(&report["assertions"], "file")
            .into_iter()
            .zip(items(&report["assertions"]))
        {
            verdicts
                .entry(file.rsplit('/').next().unwrap().to_owned())
                .or_default()
                .push(it["status"].clone());
        }
        verdicts
    }
}

#[test]
fn the_editor_and_the_command_line_give_the_true_verdicts_from_any_folder_and_by_any_path() {
    for seed in 0..12 {
        let mut workspace = Workspace::new(seed);
        workspace.assert_command_line_is_right();
        let mut client = Client::inside(&workspace.folder.uri(""));
        let edited = workspace.rng.usize(..FILES - 1);
        let uris = Vec::from_iter((0..FILES).map(|it| {
            let path = workspace.spelling(it);
            workspace.folder.uri(&path)
        }));
        for number in (0..FILES).rev() {
            client.open(&uris[number], &workspace.text(number));
            client.settled(&uris[number]);
        }
        workspace.files[edited].flag ^= true;
        client.set_text(&uris[edited], &workspace.text(edited));
        for (number, uri) in uris.iter().enumerate() {
            let is_right = |diagnostics: &Value| {
                let lines = errors(diagnostics)
                    .into_iter()
                    .map(|it| it["range"]["start"]["line"].as_u64().unwrap());
                lines.eq(workspace.failing(number))
            };
            let published = client.sent("textDocument/publishDiagnostics");
            if !is_right(&published.iter().rfind(|it| it["uri"] == **uri).unwrap()["diagnostics"]) {
                client.wait_for_diagnostics(uri, is_right);
            }
        }
        for number in 0..FILES {
            workspace.files[number].imports.reverse();
            workspace.save(number);
        }
        workspace.assert_command_line_is_right();
    }
}

#[test]
fn after_any_offered_edit_every_file_is_valid_and_keeps_its_verdicts_unless_the_title_says_otherwise()
 {
    let mut applied = 0;
    for seed in 100..108 {
        let mut workspace = Workspace::new(seed);
        let (number, expected) = (workspace.rng.usize(..2), workspace.verdicts());
        let (path, source) = (workspace.spelling(number), workspace.text(number));
        let (uri, mut client) = (
            workspace.folder.uri(&path),
            Client::inside(&workspace.folder.uri("")),
        );
        client.open(&uri, &source);
        client.settled(&uri);
        let mut edits = Vec::new();
        for part in [
            "spare#",
            "flag#",
            "f#",
            "p# & flag#",
            "~f#",
            "p#,",
            "assert",
        ] {
            let part = part.replace('#', &number.to_string());
            // The paths in the imports have such words too.
            let body = source.find("port p").unwrap();
            let start = body + source[body..].find(&part).unwrap();
            let range = text::range(&source, start..start + part.trim_end_matches(',').len());
            edits.extend(
                items(&client.actions(&uri, range.clone()))
                    .iter()
                    .map(|it| (it["edit"].clone(), it["title"].to_string())),
            );
            let name = ["fresh", "f3", "p2"][workspace.rng.usize(..3)];
            let id = client.ask(
                "textDocument/rename",
                json!({"textDocument": {"uri": uri}, "position": range["start"], "newName": name}),
            );
            let renamed = client.response(id).get("result").cloned();
            edits.extend(renamed.map(|it| (it, "Rename".to_owned())));
        }
        edits.sort_by_key(|it| it.0.to_string());
        edits.dedup();
        for (edit, title) in edits {
            let changes = items(&edit["documentChanges"]).iter();
            let names = changes.map(|it| {
                it["textDocument"]["uri"]
                    .as_str()
                    .unwrap()
                    .replace(&workspace.folder.uri(""), "")
            });
            let before = Vec::from_iter(names.map(|name| (workspace.folder.read(&name), name)));
            workspace.folder.apply(&edit);
            let mut verdicts = workspace.verdicts();
            let own = &workspace.files[number].name;
            if title.contains("the meaning") || title.contains("Assert it in") {
                verdicts.insert(own.clone(), expected[own].clone());
            }
            let mut expected = expected.clone();
            if title.contains("Write out the steps") {
                // Each new step has a verdict, and it must be that the step holds.
                for all in [&mut verdicts, &mut expected] {
                    all.get_mut(own).unwrap().retain(|it| it != "holds");
                }
            }
            assert_eq!(verdicts, expected, "{title}: {edit:#}");
            before
                .iter()
                .for_each(|(text, name)| workspace.folder.write(name, text));
            applied += 1;
        }
    }
    assert!(applied > 50, "{applied}");
}

#[test]
fn after_any_move_every_file_keeps_its_verdicts() {
    for seed in 200..224 {
        let mut workspace = Workspace::new(seed);
        let (number, expected) = (workspace.rng.usize(..FILES), workspace.verdicts());
        let [old, new] = match seed % 4 {
            0 => [workspace.path(number), workspace.files[number].name.clone()],
            1 => ["a/deep".to_owned(), "moved".to_owned()],
            2 => ["to-deep".to_owned(), "a/to-deep".to_owned()],
            _ => [
                workspace.files[number].table.clone(),
                "b/moved.csv".to_owned(),
            ],
        };
        let Workspace { folder, .. } = &workspace;
        let files = json!([{"oldUri": folder.uri(&old), "newUri": folder.uri(&new)}]);
        let edit = Client::inside(&folder.uri(""))
            .request("workspace/willRenameFiles", json!({ "files": files }));
        if !edit.is_null() {
            folder.apply(&edit);
        }
        fs::rename(folder.path(&old), folder.path(&new)).unwrap();
        assert_eq!(workspace.verdicts(), expected, "{old} to {new}");
    }
}
