//! The peers' own example models: each peer against an import and a check, as whole processes.

use std::path::{Path, PathBuf};

use crate::measure::{compare, row, time};
use crate::outsiders::{Answer, cgaal, mcmas, ours, path_in};

/// Seconds. Whoever needs longer has no answer.
const PATIENCE: f64 = 60.0;

/// A model's path and that of its formula, with `#` for the size; and the sizes.
const FAMILIES: [(&str, &str, &[&str]); 10] = [
    (
        "fischer/%/fischer_#.lcgs",
        "fischer/%/ensure_mutual_exclusion_TRUE_#.atl",
        &["08", "09", "10"],
    ),
    ("peterson/%/peterson_#.lcgs", "peterson/%/ensure_mutual_exclusion_TRUE_#.atl", &["09"]),
    ("gossipping_girls/gossipping_girls_circular_#p.lcgs", ONLY_ONE_LEARNS, &["5", "6"]),
    ("gossipping_girls/gossipping_girls_total_network_#p.lcgs", ONLY_ONE_LEARNS, &["4", "5", "6"]),
    ("mexican_standoff/mexican_standoff_#p_1hp.lcgs", SURVIVES, &["6", "7", "8", "10"]),
    ("mexican_standoff/mexican_standoff_#p_3hp.lcgs", SURVIVES, &["5", "6", "7"]),
    (
        "robot_grid/prismlike_robot_grid_N#.lcgs",
        "robot_grid/can_r1_and_r2_swap_with_help_from_r3_FALSE.atl",
        &["3", "4", "5", "6"],
    ),
    (
        "robot_grid/prismlike_robot_grid_N#.lcgs",
        "robot_grid/exist_path_to_targets_with_no_crashes_TRUE.atl",
        &["5", "6"],
    ),
    (
        "robot_grid/robot_grid_N#.lcgs",
        "robot_grid/exist_path_to_targets_with_no_crashes_TRUE.atl",
        &["4"],
    ),
    (
        "gossipping_girls/gossipping_girls_total_network_#p.lcgs",
        "gossipping_girls/p*_ensure_p1_gets_omniscient_before_10_steps_TRUE.atl",
        &["5"],
    ),
];
const ONLY_ONE_LEARNS: &str =
    "gossipping_girls/p*_ensure_that_only_p1_gets_omniscient_before_10_steps_TRUE.atl";
const SURVIVES: &str = "mexican_standoff/can_p1_guarantee_to_survive_FALSE.atl";

/// Those with a formula that NCHATL can say.
const MCMAS_EXAMPLES: [&str; 6] = [
    "TestSingleAssignment",
    "Tianji_horse_racing_game",
    "book_store",
    "card_games",
    "simple_card_game",
    "software_development",
];

const TRAINS: [usize; 9] = [4, 6, 7, 8, 12, 20, 30, 40, 60];

fn report(work: &str, theirs: Option<&Answer>, ours: Option<Answer>) {
    match (theirs, ours) {
        (Some(theirs), Some(ours)) => {
            theirs.expect_agreement(&ours, work);
            compare(work, [theirs.seconds, ours.seconds], "", "");
        }
        (theirs, ours) => {
            let [theirs, ours] = [theirs, ours.as_ref()]
                .map(|it| it.map_or("no answer".to_owned(), |it| time(it.seconds)));
            row(work, &format!("{theirs} against {ours}"), "", "");
        }
    }
}

/// `%` is the size as a number, and `*` the players' numbers in a row.
fn sized(folder: &Path, pattern: &str, size: &str) -> PathBuf {
    let number: usize = size.parse().unwrap();
    let players: String = (1..=number).map(|it| it.to_string()).collect();
    folder.join(pattern.replace('#', size).replace('%', &number.to_string()).replace('*', &players))
}

pub(crate) fn against_cgaal() {
    let (Some(binary), Some(folder)) = (path_in("CGAAL"), path_in("CGAAL_EXAMPLES")) else {
        return;
    };
    for (model, formula, sizes) in FAMILIES {
        let mut is_in_reach = true;
        for size in sizes {
            let files = [model, formula].map(|pattern| sized(&folder, pattern, size));
            // The better of its default and of the heuristic that does best on these models.
            let guided = is_in_reach.then(|| cgaal(&binary, &files, "ihs", PATIENCE)).flatten();
            let limit = guided.as_ref().map_or(PATIENCE, |it| it.seconds);
            let theirs =
                is_in_reach.then(|| cgaal(&binary, &files, "bfs", limit)).flatten().or(guided);
            is_in_reach = theirs.is_some();
            let [model, formula] = files.each_ref().map(|file| file.file_stem().unwrap().display());
            report(
                &format!("CGAAL, `{model}`, `{formula}`"),
                theirs.as_ref(),
                ours(&files, PATIENCE),
            );
        }
    }
}

pub(crate) fn against_mcmas() {
    let (Some(binary), Some(folder)) = (path_in("MCMAS"), path_in("MCMAS_EXAMPLES")) else {
        return;
    };
    for name in MCMAS_EXAMPLES {
        let model = folder.join(format!("{name}.ispl"));
        report(
            &format!("MCMAS, `{name}`"),
            mcmas(&binary, &model, PATIENCE).as_ref(),
            ours(&[model], PATIENCE),
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("trains.ispl");
    let mut is_in_reach = true;
    for count in TRAINS {
        std::fs::write(&model, trains(count)).unwrap();
        let theirs = is_in_reach.then(|| mcmas(&binary, &model, PATIENCE)).flatten();
        is_in_reach = theirs.is_some();
        report(
            &format!("MCMAS, {count} trains"),
            theirs.as_ref(),
            ours(std::slice::from_ref(&model), PATIENCE),
        );
    }
}

/// Trains share a tunnel, and a controller offers it to each in turn.
fn trains(count: usize) -> String {
    let each = |text: &dyn Fn(usize) -> String| (1..=count).map(text).collect::<String>();
    let turns = each(&|it| {
        format!(
            "light = red if turn = {it} and Action = admit and Train{it}.Action = ask;
             light = green and turn = {} if turn = {it} and (Train{it}.Action = leave or Action = skip);\n",
            it % count + 1
        )
    });
    let trains = each(&|it| {
        format!(
            "Agent Train{it}
             Vars: place: {{away, waiting, tunnel}}; end Vars
             Actions = {{rest, approach, ask, leave}};
             Protocol:
               place = away: {{rest, approach}}; place = waiting: {{ask}}; place = tunnel: {{rest, leave}};
             end Protocol
             Evolution:
               place = waiting if Action = approach;
               place = tunnel if Action = ask and Environment.Action = admit and Environment.turn = {it};
               place = away if Action = leave;
             end Evolution
             end Agent\n"
        )
    });
    let all_away = each(&|it| format!(" and Train{it}.place = away"));
    format!(
        "Agent Environment
         Obsvars: light: {{green, red}}; turn: 1..{count}; end Obsvars
         Actions = {{idle, admit, skip}};
         Protocol: light = green: {{admit, skip}}; Other: {{idle}}; end Protocol
         Evolution: {turns} end Evolution
         end Agent
         {trains}
         Evaluation
           in1 if Train1.place = tunnel; in2 if Train2.place = tunnel; waits1 if Train1.place = waiting;
         end Evaluation
         InitStates Environment.light = green and Environment.turn = 1{all_away}; end InitStates
         Groups control = {{Environment}}; pair = {{Environment, Train1}}; end Groups
         Formulae AG !(in1 and in2); AG (waits1 -> EF in1); <control>F in1; <pair>F in1; end Formulae\n"
    )
}
