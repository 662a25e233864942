use crate::support::command::pipe;

#[test]
fn every_shell_gets_the_commands_and_their_options() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let run = pipe("", &["completions", shell]);
        assert_eq!((run.code, run.stderr.as_str()), (0, ""));
        for word in ["normalize", "algebra", "timeout"] {
            assert!(run.stdout.contains(word), "{shell}: {word}");
        }
    }
    let run = pipe("", &["completions", "csh"]);
    assert!(run.code == 2 && run.stderr.contains("zsh"), "{run:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_with_the_script() {
    let script = pipe("", &["completions", "bash"]).stdout;
    for (words, expected) in [
        ("norm", "normalize"),
        ("check --format g", "github"),
        ("compare --algebra kl", "kleene"),
    ] {
        let typing = format!(
            r#"{script}
            COMP_WORDS=(fpcl {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _fpcl fpcl "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}""#
        );
        let mut bash = std::process::Command::new("bash");
        let output = bash.args(["-c", &typing]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), expected);
    }
}
