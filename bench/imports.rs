//! The peers' own example models: each peer against an import and a check, as whole processes.

use std::path::{Path, PathBuf};

use crate::measure::{ratio, row, time};
use crate::outsiders::{Answer, Extent, cgaal, mcmas, ours, path_in, take_medians};
use crate::scalable;

/// Seconds. Whoever needs longer has no answer.
const PATIENCE: f64 = 60.0;

/// A model's path and that of its formula, with `#` for the size; and the sizes.
const FAMILIES: [(&str, &str, &[&str]); 10] = [
    (
        "fischer/%/fischer_#.lcgs",
        "fischer/%/ensure_mutual_exclusion_TRUE_#.atl",
        &["08", "09", "10"],
    ),
    ("peterson/%/peterson_#.lcgs", "peterson/%/ensure_mutual_exclusion_TRUE_#.atl", &["08"]),
    ("gossipping_girls/gossipping_girls_circular_#p.lcgs", ONLY_ONE_LEARNS, &["5", "6"]),
    (TOTAL_GOSSIP, ONLY_ONE_LEARNS, &["4", "5", "6"]),
    (
        TOTAL_GOSSIP,
        "gossipping_girls/p*_ensure_that_p*_omniscient_before_10_steps_TRUE.atl",
        &["5", "6"],
    ),
    ("mexican_standoff/mexican_standoff_#p_1hp.lcgs", SURVIVES, &["6", "7", "8", "10"]),
    ("mexican_standoff/mexican_standoff_#p_3hp.lcgs", SURVIVES, &["5", "6", "7"]),
    (
        "robot_grid/prismlike_robot_grid_N#.lcgs",
        "robot_grid/can_r1_and_r2_swap_with_help_from_r3_FALSE.atl",
        &["3", "4", "6"],
    ),
    ("robot_grid/prismlike_robot_grid_N#.lcgs", ALL_ARRIVE, &["5", "6", "7"]),
    ("robot_grid/robot_grid_N#.lcgs", ALL_ARRIVE, &["4", "5", "6"]),
];
const TOTAL_GOSSIP: &str = "gossipping_girls/gossipping_girls_total_network_#p.lcgs";
const ONLY_ONE_LEARNS: &str =
    "gossipping_girls/p*_ensure_that_only_p1_gets_omniscient_before_10_steps_TRUE.atl";
const SURVIVES: &str = "mexican_standoff/can_p1_guarantee_to_survive_FALSE.atl";
const ALL_ARRIVE: &str = "robot_grid/exist_path_to_targets_with_no_crashes_TRUE.atl";

type Writer = fn(usize) -> [String; 2];

/// A model of ours, its name, and the numbers of players.
const SCALABLE: [(Writer, &str, &[usize]); 3] = [
    (scalable::fischer, "Fischer's protocol", &[11, 12, 13, 20]),
    (scalable::peterson, "Peterson's protocol", &[8, 9, 30]),
    (scalable::gossip_in_a_ring, "Gossip in a ring", &[5, 6, 7]),
];

/// CGAAL numbers states in 64 bits without a check. With more players than this, Peterson's protocol
/// has too many, and its verdicts are wrong.
const MOST_FOR_PETERSON: usize = 8;

/// Those with a formula that NCHATL can say.
const MCMAS_EXAMPLES: [&str; 6] = [
    "TestSingleAssignment",
    "Tianji_horse_racing_game",
    "book_store",
    "card_games",
    "simple_card_game",
    "software_development",
];

const TRAINS: [usize; 10] = [4, 5, 6, 7, 8, 12, 20, 30, 40, 60];

/// One family of models, from small to large. Nobody is tried past a size that it cannot answer.
struct Ladder {
    is_peer_in_reach: bool,
    extents_in_reach: Vec<Extent>,
}

impl Ladder {
    fn new() -> Ladder {
        Ladder { is_peer_in_reach: true, extents_in_reach: vec![Extent::AllStates, Extent::Start] }
    }

    /// Prints the peer's time, ours for all states, and ours for the start alone.
    fn climb(&mut self, work: &str, files: &[PathBuf], peer: impl FnOnce() -> Option<Answer>) {
        let mut theirs = self.is_peer_in_reach.then(peer).flatten();
        self.is_peer_in_reach = theirs.is_some();
        let mut answers = [Extent::AllStates, Extent::Start].map(|extent| {
            let answer =
                self.extents_in_reach.contains(&extent).then(|| ours(files, extent, PATIENCE))?;
            self.extents_in_reach.retain(|&other| other != extent || answer.is_some());
            answer
        });
        take_medians(&mut answers.iter_mut().chain([&mut theirs]).flatten().collect::<Vec<_>>());
        let cell = |ours: &Option<Answer>| match (ours, &theirs) {
            (Some(ours), Some(theirs)) => {
                assert!(theirs.expect_agreement(ours, work) > 0, "{work}: nothing was compared");
                format!("{}, {}", time(ours.seconds), ratio(theirs.seconds, ours.seconds))
            }
            (ours, _) => shown(ours),
        };
        row(work, &shown(&theirs), &cell(&answers[0]), &cell(&answers[1]));
    }
}

fn shown(answer: &Option<Answer>) -> String {
    answer.as_ref().map_or("no answer".to_owned(), |it| time(it.seconds))
}

/// `%` is the size as a number, and `*` the players' numbers in a row.
fn sized(folder: &Path, pattern: &str, size: &str) -> PathBuf {
    let number: usize = size.parse().unwrap();
    let players: String = (1..=number).map(|it| it.to_string()).collect();
    folder.join(pattern.replace('#', size).replace('%', &number.to_string()).replace('*', &players))
}

/// The better of its default and of the heuristic that does best on these models.
fn cgaal_at_its_best(binary: &Path, files: &[PathBuf; 2]) -> Option<Answer> {
    let guided = cgaal(binary, files, "ihs", PATIENCE);
    cgaal(binary, files, "bfs", guided.as_ref().map_or(PATIENCE, |it| it.seconds)).or(guided)
}

pub(crate) fn against_cgaal() {
    let (Some(binary), Some(folder)) = (path_in("CGAAL"), path_in("CGAAL_EXAMPLES")) else {
        return;
    };
    for (model, formula, sizes) in FAMILIES {
        let mut ladder = Ladder::new();
        for size in sizes {
            let files = [model, formula].map(|pattern| sized(&folder, pattern, size));
            let [model, formula] = files.each_ref().map(|file| file.file_stem().unwrap().display());
            let work = format!("`{model}`, `{formula}`");
            ladder.climb(&work, &files, || cgaal_at_its_best(&binary, &files));
        }
    }
}

pub(crate) fn beyond_cgaal() {
    let Some(binary) = path_in("CGAAL") else { return };
    let folder = tempfile::tempdir().unwrap();
    let files = ["model.lcgs", "formula.atl"].map(|name| folder.path().join(name));
    for (write, name, counts) in SCALABLE {
        let mut ladder = Ladder::new();
        for &count in counts {
            for (file, text) in files.iter().zip(write(count)) {
                std::fs::write(file, text).unwrap();
            }
            ladder.is_peer_in_reach &= !name.starts_with("Peterson") || count <= MOST_FOR_PETERSON;
            let work = format!("{name}, {count} players");
            ladder.climb(&work, &files, || cgaal_at_its_best(&binary, &files));
        }
    }
}

pub(crate) fn against_mcmas() {
    let (Some(binary), Some(folder)) = (path_in("MCMAS"), path_in("MCMAS_EXAMPLES")) else {
        return;
    };
    for name in MCMAS_EXAMPLES {
        let files = [folder.join(format!("{name}.ispl"))];
        Ladder::new().climb(&format!("`{name}`"), &files, || mcmas(&binary, &files[0], PATIENCE));
    }
    let folder = tempfile::tempdir().unwrap();
    let files = [folder.path().join("trains.ispl")];
    let mut ladder = Ladder::new();
    for count in TRAINS {
        std::fs::write(&files[0], scalable::trains(count)).unwrap();
        ladder.climb(&format!("{count} trains"), &files, || mcmas(&binary, &files[0], PATIENCE));
    }
}
