//! Having Coq check an exported file.

use crate::limits::{Limit, Limits, check_interrupt};
use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// What `Print Assumptions` says of a theorem that rests on no axiom.
const CLOSED: &str = "Closed under the global context";

pub enum Certification {
    /// Coq accepted the file, and found no axiom under any of its theorems.
    Accepted,
    /// With what Coq said.
    Rejected(String),
    NotInstalled,
    Halted(Limit),
}

/// Runs `coqc` on `file`, in a folder of its own.
pub fn certify(file: &str, limits: &Limits) -> io::Result<Certification> {
    let folder = tempfile::TempDir::new()?;
    let log_path = folder.path().join("log");
    std::fs::write(folder.path().join("laws.v"), file)?;
    let log = std::fs::File::create(&log_path)?;
    let mut command = Command::new("coqc");
    command
        .args(["-q", "laws.v"])
        .current_dir(&folder)
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log);
    let (mut child, started) = match command.spawn() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Certification::NotInstalled),
        spawned => (spawned?, Instant::now()),
    };
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if let Some(limit) =
            check_interrupt().err().or(limits.time.filter(|&it| started.elapsed() > it).map(Limit::Time))
        {
            child.kill()?;
            child.wait()?;
            return Ok(Certification::Halted(limit));
        }
        std::thread::sleep(Duration::from_millis(20));
    };
    let said = String::from_utf8_lossy(&std::fs::read(log_path)?).into_owned();
    let asked = file.lines().filter(|line| line.starts_with("Print Assumptions ")).count();
    Ok(match status.success() && said.matches(CLOSED).count() == asked {
        true => Certification::Accepted,
        false => Certification::Rejected(
            said.lines().filter(|line| *line != CLOSED).collect::<Vec<_>>().join("\n"),
        ),
    })
}
