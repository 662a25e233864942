//! The prover as a child process.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use fpcl_ide::{Cancel, Settings, Status};

use super::HEADER;
use crate::fixture::{checked_with, current, open, settings};

/// Settings with a shell script as the prover.
fn with_prover(folder: &Path, script: &str, timeout: Duration) -> Settings {
    let (draft, z3) = (folder.join("draft"), folder.join("z3"));
    std::fs::write(
        &draft,
        format!("#!/bin/sh\ncd '{}'\n{script}\n", folder.display()),
    )
    .unwrap();
    std::fs::set_permissions(&draft, PermissionsExt::from_mode(0o755)).unwrap();
    // Another test's child could inherit a file that we have open for writing, and it cannot be run then.
    assert!(
        std::process::Command::new("cp")
            .args([&draft, &z3])
            .status()
            .unwrap()
            .success()
    );
    Settings {
        z3,
        timeout,
        ..settings()
    }
}

#[test]
fn only_unsat_counts() {
    for (script, why) in [
        ("echo sat", "Z3 expects"),
        ("echo unknown", "Z3 found none"),
        ("echo '(error \"line 3\")'; echo unsat", "replied"),
        ("echo unsat; echo unsat", "replied"),
        ("echo unsat; exit 3", "ended with exit status: 3"),
        ("echo unsat; kill -SEGV $$", "ended with signal: 11"),
        ("printf '\\377\\000'", "replied"),
        ("exec yes unsat", "replied"),
        (
            "echo '(error \"out of memory\")'; exit 101",
            "within 1024 MB",
        ),
        ("sleep 600", "Z3 found none within 1 s"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let settings = with_prover(folder.path(), script, Duration::from_secs(1));
        // The first size is over the limit on ports, so the search ends at once.
        let text = format!("{HEADER}assert p[1] <= some for N in 900000000..");
        let found = checked_with(&text, settings).report().assertions.remove(0);
        assert_eq!(found.status, Status::Unknown, "{script}");
        assert!(
            found.reason.as_ref().unwrap().contains(why),
            "{script}: {:?}",
            found.reason
        );
    }
}

#[test]
fn a_counterexample_counts_before_a_proof() {
    let folder = tempfile::tempdir().unwrap();
    let settings = with_prover(folder.path(), "echo unsat", settings().timeout);
    let text =
        format!("{HEADER}assert p[1] <= some for N in 1..\nassert some <= p[1] for N in 2..");
    let found = checked_with(&text, settings).report().assertions;
    let found = Vec::from_iter(found.iter().map(|it| (it.status, it.all_sizes)));
    assert_eq!(found, [(Status::Holds, true), (Status::Fails, false)]);
}

#[test]
fn a_cancel_ends_the_prover_and_what_it_has_started() {
    let folder = tempfile::tempdir().unwrap();
    let script = "sleep 600 &\necho $$ $! >ids; mv ids started; wait";
    let settings = with_prover(folder.path(), script, settings().timeout);
    let analysis = current(&open(
        &format!("{HEADER}assert p[1] <= some for N in 1.."),
        settings,
    ));
    let (job, cancel, started) = (
        analysis.jobs().remove(0),
        Cancel::new(),
        folder.path().join("started"),
    );
    std::thread::scope(|scope| {
        scope.spawn(|| job.run(&cancel));
        wait_until(|| started.exists());
        cancel.cancel();
    });
    assert_eq!(analysis.report().assertions[0].status, Status::Unknown);
    for id in std::fs::read_to_string(started).unwrap().split_whitespace() {
        // A process that has ended has no command line, even if nobody has waited for it.
        wait_until(|| {
            std::fs::read(format!("/proc/{id}/cmdline"))
                .unwrap_or_default()
                .is_empty()
        });
    }
}

fn wait_until(is_done: impl Fn() -> bool) {
    let mut pauses = (0..6000).map(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(pauses.any(|()| is_done()));
}
