//! lambdah beside the same calculus in Maude and in PLT Redex.

mod common;

use common::{Measured, lambdah, medians, print_table, root, scaled, tower};
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy)]
enum Job {
    /// A workload's name, its size and a mode's index.
    Run(&'static str, u64, &'static str),
    /// The heedful graph of a tower of this height.
    Graph(u64),
}

#[derive(Clone, Copy, Debug)]
enum Peer {
    Maude,
    Redex,
}

impl Job {
    fn name(self) -> String {
        match self {
            Job::Run(name, size, mode) => format!("{name} {size}, mode {mode}"),
            Job::Graph(height) => format!("graph of tower {height}, mode H"),
        }
    }

    fn ours(self) -> Command {
        match self {
            Job::Run(name, size, mode) => lambdah(&["run", "--json", "-m", mode, "-e", &scaled(name, size)]),
            Job::Graph(height) => lambdah(&["graph", "--count", "--json", "-m", "H", "-e", &tower(height)]),
        }
    }

    fn unit(self) -> &'static str {
        if matches!(self, Job::Run(..)) { "steps" } else { "nodes" }
    }
}

impl Peer {
    /// Its program, and its package in Debian.
    fn program(self) -> &'static str {
        match self {
            Peer::Maude => "maude",
            Peer::Redex => "racket",
        }
    }

    /// Redex gets smaller sizes: it would take hours on Maude's.
    fn jobs(self) -> Vec<Job> {
        let merging = |name, size| ["E", "H", "F"].map(|mode| Job::Run(name, size, mode));
        match self {
            Peer::Maude => {
                let others = [Job::Run("countdown", 1000, "C"), Job::Graph(15)];
                [&merging("countdown", 100_000)[..], &merging("rewrap", 30_000), &others].concat()
            }
            Peer::Redex => vec![Job::Run("countdown", 300, "E"), Job::Graph(10)],
        }
    }

    /// Gets its model ready in `scratch`, and says whether it is installed.
    fn prepare(self, scratch: &Path) -> bool {
        let mut command = Command::new(self.program());
        match self {
            Peer::Maude => command.arg("--version"),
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
                    Job::Graph(height) => {
                        format!("search in HEEDFUL-GRAPH : state(tower({height})) =>! X:State")
                    }
                };
                std::fs::write(scratch.join("query.maude"), format!("{query} .\nquit\n")).unwrap();
                let models =
                    ["lambdah.maude", "rewrap.maude"].map(|name| root().join("benches/peers").join(name));
                command.args(["-no-banner", "-no-advise"]).args(models).arg(scratch.join("query.maude"))
            }
            (Peer::Redex, Job::Run(name, size, mode)) => {
                command.arg(scratch.join("lambdah.rkt")).args([name, mode, &size.to_string()])
            }
            (Peer::Redex, Job::Graph(height)) => {
                command.arg(scratch.join("lambdah.rkt")).args(["tower", &height.to_string()])
            }
        };
        command
    }

    /// The steps or nodes that it reports.
    fn count(self, job: Job, measured: &Measured) -> u64 {
        match (self, job) {
            (Peer::Maude, Job::Run(..)) => measured.number_after(", "),
            (Peer::Maude, Job::Graph(_)) => measured.number_after("states: "),
            (Peer::Redex, Job::Run(..)) => measured.number_after(" in "),
            (Peer::Redex, Job::Graph(_)) => measured.stdout.split(' ').next().unwrap().parse().unwrap(),
        }
    }
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    for (peer, runs) in [(Peer::Maude, 5), (Peer::Redex, 3)] {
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
