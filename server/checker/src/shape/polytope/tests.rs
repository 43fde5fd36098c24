use std::ops::ControlFlow;

use crate::shape::Group;
use crate::step::Move;
use crate::testing::{bans, game, profiles_of_tuples};
use crate::{Budget, Coalition, StateId};

#[test]
fn lemma_1_gives_exactly_the_profiles_of_legal_tuples() {
    let mut random = fastrand::Rng::with_seed(5);
    let meter = Budget::default().meter();
    for _ in 0..600 {
        let agents = random.usize(1..7);
        let actions = random.usize(1..6);
        let legal: Vec<u32> = (0..agents).map(|_| random.u32(1..1 << actions)).collect();
        let bans = bans(&legal, actions);
        let (game, all) =
            (game(&vec![u32::MAX; agents], actions), Coalition::between(1, agents as i64));
        let layout = &game.shape(StateId::new(0)).layout;
        let group = Group::new(layout, &all, &bans, &all, &meter).unwrap();
        let polytope = group.polytope(layout, &meter).unwrap();
        let expected = profiles_of_tuples(&legal, actions);

        let mut visited = Vec::new();
        let mut note = |profile: &[i64]| {
            visited.push(profile.to_vec());
            Ok(ControlFlow::Continue(()))
        };
        assert!(polytope.for_each(layout, &meter, &mut note).unwrap().is_continue());
        visited.sort_unstable();
        assert!(visited.iter().eq(&expected), "{legal:?}");
        assert!(group.profile_count(layout) + 0.01 >= expected.len() as f64, "{legal:?}");

        let rows = polytope.rows(layout, &group);
        for profile in profiles_of_tuples(&vec![u32::MAX; agents], actions) {
            let point: Vec<_> = profile[1..].iter().map(|&count| i128::from(count)).collect();
            assert_eq!(
                rows.iter().all(|row| row.at(&point).unwrap() >= 0),
                expected.contains(&profile),
                "{legal:?}"
            );
        }

        for profile in &expected {
            let played = Move::of(layout, &group, profile);
            assert_eq!(
                played.0.iter().map(|(_, who)| who.clone()).reduce(|a, b| a.union(&b)),
                Some(all.clone())
            );
            for (action, who) in &played.0 {
                let action = action.unwrap().0;
                assert_eq!(who.size(), profile[action]);
                assert!(who.intersection(&bans[action].1).is_empty(), "{legal:?}");
            }
        }
    }
}
