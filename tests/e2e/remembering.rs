//! What is kept from edit to edit changes no answer, and spares the work that it should.

use nchatl_analysis::{Analysis, Cancel, Code, Memory, Settings, Spec};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, analyse_with, answers};

use crate::binary::{read, seeds};
use crate::definitions::ROUTES;

#[test]
fn after_random_edits_the_answers_are_those_of_a_fresh_start() {
    let flavour = Flavour { agents: (4, 4), ..Flavour::TINY };
    let mut answered = 0;
    let mut over_budget = 0;
    for seed in seeds(80) {
        // Half of the budgets are so small that some work fits and some does not.
        let budget =
            if seed % 2 == 0 { Settings::default().budget } else { 4000 + 1500 * (seed % 40) };
        let settings = Settings { budget, route: ROUTES[seed as usize % ROUTES.len()] };
        let mut random = fastrand::Rng::with_seed(seed);
        let mut memory = Memory::default();
        let mut sound = random::model(seed, flavour).to_string().replace("check c1", "assert c1");
        for _ in 0..25 {
            let mut text = sound.clone();
            let digits: Vec<_> =
                text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
            let at = digits[random.usize(..digits.len())];
            text.replace_range(
                at..=at,
                ["0", "1", "2", "3", "1\n", "1 // note\n"][random.usize(..6)],
            );
            if random.u32(..5) == 0 {
                // A run that an edit cuts short, after the game or after its first answer.
                let cancel = Cancel::default();
                let after = random.usize(..2);
                Analysis::new(Spec::new(&*text, &[]), settings).run(&mut memory, &cancel, &|it| {
                    if it.done == after {
                        cancel.cancel()
                    }
                });
            }
            let kept = analyse_with(&text, settings, &mut memory);
            let fresh = analyse_with(&text, settings, &mut Memory::default());
            over_budget += usize::from(fresh.diagnostics().iter().any(|it| it.code == Code::Limit));
            assert_eq!(
                (answers(&kept), kept.diagnostics()),
                (answers(&fresh), fresh.diagnostics()),
                "seed {seed}:\n{text}"
            );
            if answers(&fresh).iter().flatten().count() > 3 {
                (sound, answered) = (text, answered + 1);
            }
        }
    }
    assert!(answered > 300 && over_budget > 50, "{answered}, {over_budget}");
}

#[test]
fn an_edit_computes_only_what_it_changes() {
    let mut text = read("bench/grid.nchatl") + "assert <<Crew>> G !ditch\n";
    let mut memory = Memory::default();
    analyse_with(&text, Settings::default(), &mut memory);
    for (old, new, computed) in [
        ("// A crowd", "\n\n// Some crowd", 0),
        ("Crew", "Team", 0),
        ("1 .. 60%", "1 .. 70%", 1),
        ("check <<1 .. 70%", "check p & <<1 .. 70%", 0),
        ("label home", "label p if false label home", 7),
        ("forbid back", "forbid back for 2..n", 3),
    ] {
        let before = memory.computed();
        text = text.replace(old, new);
        analyse_with(&text, Settings::default(), &mut memory);
        assert_eq!(memory.computed() - before, computed, "{new}");
    }
}

#[test]
fn mending_a_typo_in_the_game_brings_the_old_answers_back() {
    let text = read("bench/grid.nchatl");
    let mut memory = Memory::default();
    analyse_with(&text, Settings::default(), &mut memory);
    analyse_with(&text.replace("#east >", "#east > >"), Settings::default(), &mut memory);
    let before = memory.computed();
    assert_eq!(
        answers(&analyse_with(&text, Settings::default(), &mut memory)),
        answers(&analyse(&text))
    );
    assert_eq!(memory.computed(), before);
}
