//! Random games of a few pieces on a track, as imported models often are: many small variables,
//! next values that read each other, and a count of the rounds.

use fastrand::Rng;

/// Some have an error, when a value can leave its range.
pub fn spec(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let next = pick(&[
        "max(0, min(2, x[i] + #up of i - #down of i))",
        "max(0, min(2, x[i] + #up of i - #down of i))",
        "(x[i] + #up of i + 2 * #down) mod 3",
        "hit[i] ? x[i] : min(2, #up of i + #down)",
        "x[i] + #up of i - #down of i",
    ]);
    let hit = pick(&[
        "hit[i] | next(i) = next(other[i])",
        "next(i) > next(other[i]) + #down of i",
        "!hit[i] & next(i) + next(other[i]) = 2",
        "hit[other[i]] != (next(i) = x[other[i]])",
    ]);
    let ticks = [
        "min(t + 1, 4)",
        "min(t + 1, 4)",
        "(t + 1) mod 5",
        "min(4, t + x[1])",
        "min(4, t + #up)",
        "t + 1",
    ];
    let [tick, other_tick] = [pick(&ticks), pick(&ticks[..4])];
    let guard = pick(&["#up = 3", "#down > x[2]", "#up = 2 & hit[1]", "t = 2 & #up = 1", "false"]);
    let may_rise = pick(&["x[i] < 2", "x[i] < 2 & !hit[i]", "x[i] < 2", "x[i] < 2 & t != 1"]);
    let banned = pick(&["x[1] = 1", "hit[2]", "t > 2"]);
    let mut checks = String::new();
    for _ in 0..4 {
        let complying = pick(&["", "<1>", "<all>"]);
        let coalition = pick(&["<<>>", "<<1>>", "<<1, 2>>", "<<all>>", "[[2]]"]);
        let path =
            pick(&["X hurt", "G !hurt", "F hurt", "F top", "(early U top)", "G (early | top)"]);
        checks += &format!("check {complying} {coalition} {path}\n");
    }
    format!(
        "agents 3\nconst other = [2, 3, 1]\nreachable
state s[t: 0..4, x[i in all]: 0..2, hit[i in all]: bool] {{
  let next(i) = {next}
  label hurt if hit[1]
  label top if x[1] = 2 & x[2] = 1
  label early if t < 3
  actions stay
  actions up for {{i in all if {may_rise}}}
  actions down for {{i in all if x[i] > 0}}
  when {guard} -> s[t: {other_tick}, x[i in all]: next(other[i]), hit[i in all]: next(other[i]) = 1]
  else -> s[t: {tick}, x[i in all]: next(i), hit[i in all]: {hit}]
}}
initial s[t: 0, x[i in all]: i - 1, hit[i in all]: false]
norm e {{ forbid down at s if {banned} }}
{checks}"
    )
}
