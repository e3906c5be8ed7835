//! lambdah beside the same calculus in Maude, in PLT Redex, and written by hand in Rust.

mod common;

use common::{Measured, lambdah, medians, print_table, root, scaled, tower};
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy)]
enum Job {
    /// A workload's name, its size and a mode's index.
    Run(&'static str, u64, &'static str),
    /// The heedful graph of a tower of this height, on all cores or on so many threads.
    Graph(u64, Option<&'static str>),
    /// The workload of `ml`, with this many turns.
    Cells(u64),
}

#[derive(Clone, Copy, Debug)]
enum Peer {
    Maude,
    Redex,
    Rust,
}

impl Job {
    fn name(self) -> String {
        match self {
            Job::Run(name, size, mode) => format!("{name} {size}, mode {mode}"),
            Job::Graph(height, None) => format!("graph of tower {height}, mode H"),
            Job::Graph(height, Some(jobs)) => format!("graph of tower {height}, mode H, --jobs {jobs}"),
            Job::Cells(turns) => format!("cells {turns}, in ml"),
        }
    }

    fn ours(self) -> Command {
        match self {
            Job::Run(name, size, mode) => lambdah(&["run", "--json", "-m", mode, "-e", &scaled(name, size)]),
            Job::Cells(turns) => {
                lambdah(&["run", "--json", "--calculus", "ml", "-e", &scaled("cells", turns)])
            }
            Job::Graph(height, jobs) => {
                let mut command = lambdah(&["graph", "--count", "--json", "-m", "H", "-e", &tower(height)]);
                command.args(jobs.into_iter().flat_map(|jobs| ["--jobs", jobs]));
                command
            }
        }
    }

    fn unit(self) -> &'static str {
        if matches!(self, Job::Graph(..)) { "nodes" } else { "steps" }
    }
}

impl Peer {
    /// Its program, and its package in Debian.
    fn program(self) -> &'static str {
        match self {
            Peer::Maude => "maude",
            Peer::Redex => "racket",
            Peer::Rust => "rustc",
        }
    }

    /// Redex gets smaller sizes: it would take hours on Maude's.
    fn jobs(self) -> Vec<Job> {
        let merging = |name, size| ["E", "H", "F"].map(|mode| Job::Run(name, size, mode));
        match self {
            Peer::Maude => {
                let others = [
                    Job::Run("countdown", 1000, "C"),
                    Job::Run("fib", 23, "E"),
                    Job::Graph(15, None),
                    Job::Graph(15, Some("1")),
                    Job::Cells(100_000),
                ];
                [&merging("countdown", 100_000)[..], &merging("rewrap", 30_000), &others].concat()
            }
            Peer::Redex => vec![Job::Run("countdown", 300, "E"), Job::Graph(10, None)],
            Peer::Rust => vec![Job::Run("countdown", 1_000_000, "E")],
        }
    }

    /// Gets its model ready in `scratch`, and says whether it is installed.
    fn prepare(self, scratch: &Path) -> bool {
        let mut command = Command::new(self.program());
        match self {
            Peer::Maude => command.arg("--version"),
            Peer::Rust => command
                .args(["-O", "--edition", "2021", "--out-dir"])
                .arg(scratch)
                .arg(root().join("benches/peers/countdown.rs")),
            Peer::Redex => {
                std::fs::copy(root().join("benches/peers/lambdah.rkt"), scratch.join("lambdah.rkt")).unwrap();
                command.args(["-l-", "raco", "make"]).arg(scratch.join("lambdah.rkt"))
            }
        };
        command.stdout(Stdio::null()).status().is_ok_and(|status| status.success())
    }

    fn command(self, job: Job, scratch: &Path) -> Command {
        let mut command = Command::new(self.program());
        match (self, job) {
            (Peer::Maude, _) => {
                let query = match job {
                    Job::Run(name, size, mode) => format!("reduce run({mode}, {name}({size}), 0)"),
                    Job::Cells(turns) => format!("reduce in ML : run(cells({turns}), 0)"),
                    Job::Graph(height, _) => {
                        format!("search in HEEDFUL-GRAPH : state(tower({height})) =>! X:State")
                    }
                };
                std::fs::write(scratch.join("query.maude"), format!("{query} .\nquit\n")).unwrap();
                let models = ["ml.maude", "lambdah.maude", "rewrap.maude"]
                    .map(|name| root().join("benches/peers").join(name));
                command.args(["-no-banner", "-no-advise"]).args(models).arg(scratch.join("query.maude"))
            }
            (Peer::Redex, Job::Run(name, size, mode)) => {
                command.arg(scratch.join("lambdah.rkt")).args([name, mode, &size.to_string()])
            }
            (Peer::Redex, Job::Graph(height, _)) => {
                command.arg(scratch.join("lambdah.rkt")).args(["tower", &height.to_string()])
            }
            (Peer::Rust, Job::Run(name, size, _)) => {
                command = Command::new(scratch.join(name));
                command.arg(size.to_string())
            }
            _ => unreachable!("it is not one of this peer's jobs"),
        };
        command
    }

    /// The steps or nodes that it reports.
    fn count(self, job: Job, measured: &Measured) -> u64 {
        match (self, job) {
            (Peer::Maude, Job::Run(..) | Job::Cells(_)) => measured.number_after(", "),
            (Peer::Maude, Job::Graph(..)) => measured.number_after("states: "),
            (Peer::Redex, Job::Run(..)) => measured.number_after(" in "),
            _ => measured.stdout.split_whitespace().next().unwrap().parse().unwrap(),
        }
    }
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    for (peer, runs) in [(Peer::Maude, 5), (Peer::Rust, 5), (Peer::Redex, 3)] {
        if !peer.prepare(scratch.path()) {
            println!(
                "\nSkipped {peer:?}. On Debian or Ubuntu, install it with: apt install {}",
                peer.program()
            );
            continue;
        }
        let row = |job: Job| {
            let both = medians(&mut [job.ours(), peer.command(job, scratch.path())], runs);
            let (ours, theirs) = (&both[0], &both[1]);
            let count = ours.number_after(&format!("\"{}\":", job.unit()));
            assert_eq!(count, peer.count(job, theirs), "the counts differ for {}", job.name());
            let (size, ratio) =
                (format!("{count} {}", job.unit()), format!("{:.1}×", theirs.seconds / ours.seconds));
            vec![job.name(), size, ours.time(), theirs.time(), ratio, ours.memory(), theirs.memory()]
        };
        let [time, memory] = [format!("{peer:?}"), format!("{peer:?} memory")];
        print_table(
            &format!("Against {peer:?}: whole processes, median of {runs} runs; the counts agree"),
            &["workload", "size", "lambdah", &time, "ratio", "lambdah memory", &memory],
            peer.jobs().into_iter().map(row),
        );
    }
}
