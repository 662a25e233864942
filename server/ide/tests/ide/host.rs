use std::fs;
use std::time::Duration;

use fpcl_ide::{Cancel, Host, JobKind, ReadError, Settings, Status};

use crate::fixture::{
    PEER_TO_PEER, answer, current, open, path, settings, shown_hints, without_change_hints,
};

#[test]
fn an_open_buffer_wins_over_the_disk_and_importers_follow() {
    let folder = tempfile::tempdir().unwrap();
    let [main, base, other] =
        ["main.fpcl", "base.fpcl", "other.fpcl"].map(|name| folder.path().join(name));
    fs::write(&base, "port p let a = p").unwrap();
    let mut host = Host::new(settings());
    host.open(main.clone(), "import \"./base.fpcl\" assert a == p");
    host.open(other.clone(), "port q");
    let unrelated = host.snapshot().analyze(&other).unwrap();
    let status = |host: &Host| {
        answer(host.snapshot().analyze(&main).unwrap())
            .report()
            .assertions[0]
            .status
    };
    assert_eq!(status(&host), Status::Holds);

    host.open(base.clone(), "port p let a = !p");
    assert_eq!(host.affected_by(&base), [base.clone(), main.clone()]);
    assert_eq!(status(&host), Status::Fails);
    host.edit(&base, 15..15, "!");
    assert_eq!(status(&host), Status::Holds);

    fs::write(&base, "port p let a = false").unwrap();
    host.disk_changed(&base);
    assert_eq!(status(&host), Status::Holds);
    host.close(&base);
    assert_eq!(status(&host), Status::Fails);
    fs::remove_file(&base).unwrap();
    host.disk_changed(&base);
    assert_eq!(status(&host), Status::Unknown);
    assert_eq!(
        host.snapshot().analyze(&base).err(),
        Some(ReadError::NotFound)
    );
    assert!(unrelated.same(&host.snapshot().analyze(&other).unwrap()));
}

#[test]
fn an_imported_definition_counts_as_earlier() {
    let mut host = open("import \"base.fpcl\"\nlet mine = q | p", settings());
    host.open("base.fpcl".into(), "port p, q let spec = p | q");
    assert_eq!(
        shown_hints(&answer(current(&host))),
        "let mine = q | p «≡ spec»"
    );
}

#[test]
fn a_snapshot_does_not_see_later_edits() {
    let mut host = open("port p", settings());
    let before = host.snapshot();
    host.edit(path(), 5..6, "q");
    assert_eq!(*before.analyze(path()).unwrap().text(), "port p");
    assert_eq!(*current(&host).text(), "port q");
}

#[test]
fn an_edit_reopens_only_what_it_changed() {
    let mut host = open(PEER_TO_PEER, without_change_hints(settings()));
    let hints = shown_hints(&answer(current(&host)));
    host.edit(path(), 0..0, "// moved\n");
    assert!(current(&host).jobs().is_empty());
    assert_eq!(shown_hints(&current(&host)), hints);

    host.edit(path(), usize::MAX..usize::MAX, "assert ring <= ~ring");
    let kinds: Vec<_> = current(&host).jobs().iter().map(|job| job.kind()).collect();
    assert_eq!(kinds, [JobKind::Assertion, JobKind::Lint]);
}

#[test]
fn a_cancelled_question_stays_open() {
    let analysis = current(&open(PEER_TO_PEER, settings()));
    let cancel = Cancel::new();
    cancel.cancel();
    let jobs = analysis.jobs();
    jobs.iter().for_each(|job| job.run(&cancel));
    assert_eq!(analysis.jobs().len(), jobs.len());
    assert_eq!(analysis.diagnostics(), []);
    assert_eq!(
        answer(analysis).report().assertions[0].status,
        Status::Holds
    );
}

#[test]
fn an_undecided_question_waits_for_a_new_budget() {
    let text = "port p, q assert p + q == q + (p or p)";
    let mut host = open(
        text,
        Settings {
            timeout: Duration::ZERO,
            ..without_change_hints(settings())
        },
    );
    answer(current(&host));
    host.edit(path(), 0..0, " ");
    assert!(current(&host).jobs().is_empty());
    assert_eq!(current(&host).diagnostics()[0].code.as_str(), "undecided");
    host.set_settings(settings());
    assert_eq!(
        answer(current(&host)).report().assertions[0].status,
        Status::Holds
    );
}

#[test]
fn the_lints_of_a_large_file_move_with_an_edit_and_are_never_stale() {
    let text = "port p, q\nlet part = p & q\nlet a = p | part\nlet b = q | p & q\n";
    let padding = "// padding\n".repeat(4_000);
    let mut host = open(&format!("{text}{padding}"), settings());
    let linted = |analysis: &fpcl_ide::Analysis| -> Vec<String> {
        let lints = analysis.diagnostics().into_iter();
        let lints = lints.filter(|lint| lint.code.as_str() == "redundant-operand");
        lints
            .map(|lint| analysis.text().byte_slice(lint.range).to_string())
            .collect()
    };
    assert_eq!(linted(&answer(current(&host))), ["part", "p & q"]);

    let at = text.find("p & q").unwrap();
    host.edit(path(), at..at, "!");
    let edited = current(&host);
    assert!(edited.jobs().iter().all(|job| job.can_wait()));
    assert_eq!(linted(&edited), ["p & q"]);
    assert_eq!(linted(&answer(edited)), ["p & q"]);
}
