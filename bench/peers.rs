//! One question for nchatl, MCMAS and CGAAL, each as a whole process.

use std::process::Command;

use crate::measure::{compare, median, row, run_nchatl, seconds};

pub(crate) struct Peer {
    pub name: &'static str,
    /// The environment variable that names its binary.
    variable: &'static str,
    arguments: &'static [&'static str],
    /// What it prints when the formula holds.
    holds: &'static str,
    /// The last is the one that is compared.
    sizes: &'static [i64],
}

pub(crate) const PEERS: [Peer; 2] = [
    Peer {
        name: "MCMAS",
        variable: "MCMAS",
        arguments: &["tasks.ispl"],
        holds: "is TRUE",
        sizes: &[10, 50, 100, 200, 400],
    },
    Peer {
        name: "CGAAL",
        variable: "CGAAL",
        arguments: &["check", "tasks.lcgs", "tasks.atl"],
        holds: "satisfies formula: true",
        sizes: &[10, 20, 30],
    },
];

impl Peer {
    pub(crate) fn curve(&self) -> Option<Vec<(i64, f64)>> {
        self.sizes.iter().map(|&agents| Some((agents, self.times(agents)?[0]))).collect()
    }

    /// Its time and ours, if its binary is named.
    fn times(&self, agents: i64) -> Option<[f64; 2]> {
        let binary = std::env::var_os(self.variable)?;
        let folder = tempfile::tempdir().unwrap();
        assert!(
            Command::new("python3")
                .arg("bench/peer_models.py")
                .arg(agents.to_string())
                .arg(folder.path())
                .status()
                .unwrap()
                .success()
        );
        let theirs = seconds(|| {
            let output =
                Command::new(binary).args(self.arguments).current_dir(&folder).output().unwrap();
            assert!(String::from_utf8_lossy(&output.stdout).contains(self.holds), "{output:?}");
        });
        let spec = folder.path().join("tasks.nchatl");
        Some([theirs, median(51, || run_nchatl(&["check", spec.to_str().unwrap()]))])
    }
}

pub(crate) fn run() {
    for peer in PEERS {
        let agents = peer.sizes[peer.sizes.len() - 1];
        let work = format!("{} against nchatl, {agents} agents", peer.name);
        match peer.times(agents) {
            Some(times) => compare(&work, times, "", "at least 1000×"),
            None => {
                row(&work, &format!("not timed: set `{}` to its binary", peer.variable), "", "")
            }
        }
    }
}
