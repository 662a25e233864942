//! Runs Z3 on one script, as a child process.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// Z3 gives up once it has allocated this much.
pub const MEGABYTES: u64 = 1024;
/// The child is looked at this often.
pub const POLL: Duration = Duration::from_millis(2);
/// An answer is one word, so a program that writes more than this is stopped.
const LONGEST_REPLY: u64 = 4096;

/// What came of a script. Only `Unsat` is ever trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Unsat,
    Sat,
    Unknown,
    OutOfTime,
    OutOfMemory,
    NotFound,
    /// The program did something else, which this tells as a clause.
    Failed(String),
}

/// Gives `None` if `should_stop` asks for that first.
pub fn ask(
    program: &Path,
    options: &[&str],
    commands: &str,
    time: Duration,
    should_stop: &dyn Fn() -> bool,
) -> Option<Reply> {
    run(program, options, commands, time, should_stop)
        .unwrap_or_else(|error| Some(Reply::Failed(format!("could not be run: {error}"))))
}

/// The script and the reply pass through files without names, so neither side can block on a full pipe.
fn run(
    program: &Path,
    options: &[&str],
    commands: &str,
    time: Duration,
    should_stop: &dyn Fn() -> bool,
) -> io::Result<Option<Reply>> {
    let (start, mut input, mut output) =
        (Instant::now(), tempfile::tempfile()?, tempfile::tempfile()?);
    input.write_all(commands.as_bytes())?;
    input.rewind()?;
    let mut command = Command::new(program);
    // With a limit of its own, Z3 ends even on a system that does not tell it of our end.
    let limits = [
        format!("-T:{}", time.as_secs() + 2),
        format!("-memory:{MEGABYTES}"),
    ];
    command.args(["-smt2", "-in"]).args(limits).args(options);
    command
        .stdin(input)
        .stdout(output.try_clone()?)
        .stderr(output.try_clone()?);
    #[cfg(target_os = "linux")]
    linux::confine(&mut command);
    let mut running = match command.spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(Reply::NotFound)),
        child => Running(child?),
    };
    let status = loop {
        match running.0.try_wait()? {
            Some(status) => break status,
            None if should_stop() => return Ok(None),
            None if start.elapsed() >= time => return Ok(Some(Reply::OutOfTime)),
            None if output.metadata()?.len() > LONGEST_REPLY => running.0.kill()?,
            None => std::thread::sleep(POLL),
        }
    };
    Ok(Some(match beginning_of(&mut output)?.trim() {
        "unsat" if status.success() => Reply::Unsat,
        "sat" => Reply::Sat,
        "unknown" => Reply::Unknown,
        "timeout" => Reply::OutOfTime,
        reply if reply.contains("out of memory") || reply.contains("memory exceeded") => {
            Reply::OutOfMemory
        }
        "" | "unsat" => Reply::Failed(format!("ended with {status}")),
        reply => Reply::Failed(format!(
            "replied {:?}",
            String::from_iter(reply.chars().take(80))
        )),
    }))
}

fn beginning_of(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(LONGEST_REPLY).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Ends the child however the wait for it ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            #[cfg(target_os = "linux")]
            linux::end_group(&self.0);
            _ = self.0.kill();
            _ = self.0.wait();
        }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};

    use rustix::process::{self, Pid, Resource, Rlimit, Signal};

    /// Has the kernel end the child if we are killed, and refuse it memory that Z3 does not count.
    /// The child gets a group of its own, since the program may be a script that starts Z3.
    #[allow(unsafe_code)]
    pub(super) fn confine(command: &mut Command) {
        let bytes = Some((2 * super::MEGABYTES) << 20);
        let confine_self = move || {
            let (current, maximum) = (bytes, bytes);
            // This fails only if the limit is lower already.
            _ = process::setrlimit(Resource::Data, Rlimit { current, maximum });
            Ok(process::set_parent_process_death_signal(Some(
                Signal::KILL,
            ))?)
        };
        // SAFETY: between fork and exec the closure makes two system calls, and neither allocates nor locks.
        unsafe { command.process_group(0).pre_exec(confine_self) };
    }

    pub(super) fn end_group(child: &Child) {
        _ = process::kill_process_group(Pid::from_child(child), Signal::KILL);
    }
}
