//! Models for CGAAL and MCMAS: their verdicts, the specs that they become, and bad input.

use expect_test::expect;
use nchatl_analysis::{Code, Memory, Route, Settings, Severity};
use nchatl_import::{Language, Source, import};
use nchatl_test_support::foreign::{self, Case};
use nchatl_test_support::{analyse, analyse_with, exercise};

use crate::binary::{nchatl, read, seeds};

const PASTURE: [&str; 3] = [
    "tests/models/pasture.lcgs",
    "tests/models/two_can_save_it.atl",
    "tests/models/one_can_thrive.atl",
];
const LOCK: &str = "tests/models/lock.ispl";

fn verdicts(spec: &str) -> Vec<Option<bool>> {
    let analysis = analyse(spec);
    (0..analysis.checks().len()).map(|check| analysis.holds_initially(check)).collect()
}

/// With `keeps_sinks`, the importer is not told which of them play never reaches.
fn imported(language: Language, case: &Case, keeps_sinks: bool) -> String {
    let formulas: Vec<_> = case.formulas.iter().map(|text| Source { name: "-", text }).collect();
    let prover = |spec: &str| {
        verdicts(spec)
            .into_iter()
            .map(|it| !(keeps_sinks && spec.contains("check <<>> G !@")) && it == Some(true))
            .collect()
    };
    import(language, Source { name: "-", text: &case.model }, &formulas, &prover).unwrap().spec
}

/// How many of the models can halt.
fn compare(language: Language, case: fn(u64) -> Case, count: u64) -> usize {
    let check = |seed: &u64| {
        let case = case(*seed);
        let spec = imported(language, &case, seed.is_multiple_of(2));
        let route = [Route::Fastest, Route::Fastest, Route::Symbolic][*seed as usize % 3];
        let analysis =
            analyse_with(&spec, Settings { route, ..Settings::default() }, &mut Memory::default());
        let errors: Vec<_> = analysis
            .diagnostics()
            .iter()
            .map(|it| it.code)
            .filter(|it| it.severity() == Severity::Error)
            .collect();
        let is_refusal = |code: &Code| matches!(code, Code::NoSuchState | Code::MissingTransition);
        assert!(
            errors.iter().all(is_refusal) && errors.is_empty() == case.verdicts.is_some(),
            "seed {seed}: {errors:?}\n{spec}"
        );
        let found: Option<Vec<_>> =
            (0..analysis.checks().len()).map(|check| analysis.holds_initially(check)).collect();
        assert_eq!(found, case.verdicts, "seed {seed}\n{}\n{spec}", case.model);
        if let Some(verdicts) = &case.verdicts {
            let expected: Vec<_> = verdicts.iter().copied().map(Some).collect();
            assert_eq!(crate::search::searched(&spec), expected, "seed {seed}\n{spec}");
        }
        case.can_halt
    };
    seeds(count).filter(check).count()
}

#[test]
fn random_lcgs_models_keep_their_verdicts_or_are_refused() {
    let refused = compare(Language::Lcgs, foreign::lcgs::case, 240);
    assert!((10..seeds(120).count()).contains(&refused), "{refused}");
}

#[test]
fn random_ispl_models_keep_their_verdicts_even_where_paths_end() {
    let halting = compare(Language::Ispl, foreign::ispl::case, 180);
    assert!((20..seeds(160).count()).contains(&halting), "{halting}");
}

#[test]
fn an_lcgs_model_becomes_a_spec_to_keep() {
    let outcome = nchatl(&[&["import"], &PASTURE[..]].concat(), "");
    assert_eq!((outcome.status, &*outcome.err), (0, ""));
    expect![[r#"
        // Three herders share a pasture. It grows by one a round, and each who grazes takes one.

        const most = 6
        agents {ann, bo, cy}
        coalition herder = all
        const herd = [2, 1, 1]
        const neighbour = [bo, cy, ann]
        reachable

        state game[
          grass: 0..most,
          // A large herd can go on for longer.
          fodder[i in herder]: 0..2,
        ] {
          label green if grass > 0
          label fed[i in herder] if fodder[i] > 0

          actions rest for herder
          actions graze for {i in herder if grass > 0}

          -> game[
            grass: grass = 0 ? 0 : max(0, min(most, grass + 1 - #graze of ann - #graze of bo - #graze of cy)),
            fodder[i in herder]: #graze of i = 1 ? herd[i] : max(0, fodder[i] - #graze of (neighbour[i])),
          ]
        }

        initial game[grass: most, fodder[i in herder]: herd[i]]

        check two_can_save_it: <<ann, bo>> G green
        check one_can_thrive: <<ann>> G (green & fed[ann])
    "#]].assert_eq(&outcome.out);
    assert_eq!(verdicts(&outcome.out), [Some(true), Some(false)]);
    assert!(analyse(&outcome.out).diagnostics().is_empty());
}

#[test]
fn an_ispl_model_becomes_a_spec_to_keep() {
    let outcome = nchatl(&["import", LOCK], "");
    assert_eq!(outcome.status, 0);
    expect![[r#"
        warning: this formula is about knowledge, and in NCHATL every agent sees the whole state; it is kept as a comment
          --> tests/models/lock.ispl:65:3
           |
        65 |   AG (up_inside -> K(Up, !down_inside));
           |   ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^

        // Two boats share a lock that holds one. A keeper lets them in.

        agents {Environment, Up, Down}
        coalition keeper = {Environment}
        reachable

        state game[
          signal: {green, red},
          Up_state: {waiting, inside},
          Down_state: {waiting, inside},
        ] {
          label up_inside if Up_state = inside
          label down_inside if Down_state = inside

          actions admit_up, admit_down, idle for Environment if signal = green
          actions idle for Environment if signal != green
          actions ask for Up if Up_state = waiting
          actions linger, leave for Up if Up_state != waiting
          actions ask for Down if Down_state = waiting
          actions linger, leave for Down if Down_state != waiting

          -> game[
            signal: #admit_up of Environment = 1 & #ask of Up = 1
            | #admit_down of Environment = 1 & #ask of Down = 1
            ? red
            : #idle of Environment = 1 & (#leave of Up = 1 | #leave of Down = 1) ? green : signal,
            Up_state: #ask of Up = 1 & #admit_up of Environment = 1 ? inside : #leave of Up = 1 ? waiting
            : Up_state,
            Down_state: #ask of Down = 1 & #admit_down of Environment = 1 ? inside
            : #leave of Down = 1 ? waiting : Down_state,
          ]
        }

        initial game[signal: green, Up_state: waiting, Down_state: waiting]

        check formula_1: <<>> G !(up_inside & down_inside)
        // A boat that lingers keeps the other out.
        check formula_2: <<>> G <<keeper>> F up_inside

        // Not imported: this formula is about knowledge, and in NCHATL every agent sees the whole state.
        //   AG (up_inside -> K(Up, !down_inside))
    "#]].assert_eq(&(outcome.err + &outcome.out));
    assert_eq!(verdicts(&outcome.out), [Some(true), Some(false)]);
}

#[test]
fn what_nchatl_cannot_say_is_never_a_check() {
    let others = "LTL G up_inside; CTL* A (G up_inside); LDL <up_inside; down_inside> up_inside; O(Up, up_inside);\n\
        EF GCK(keeper, up_inside); !up_inside;\nend Formulae";
    let model = read(LOCK).replace("end Formulae", others);
    let fair = model.replace("\nFormulae", "\nFairness\n  up_inside;\nend Fairness\nFormulae");
    for (model, checks, warnings) in [(model, 3, 6), (fair, 1, 8)] {
        let printed = nchatl(&["import", "-", "--json"], model).json();
        let spec = printed["spec"].as_str().unwrap();
        assert_eq!((verdicts(spec).len(), verdicts(spec).pop()), (checks, Some(Some(true))));
        assert_eq!(printed["diagnostics"].as_array().unwrap().len(), warnings);
        assert_eq!(spec.matches("// Not imported").count(), warnings);
    }
}

#[test]
fn any_encoding_and_any_line_ends_give_the_same_spec() {
    for (path, language, marker) in [(LOCK, "ispl", "--"), (PASTURE[0], "lcgs", "//")] {
        let text = format!("{marker} Café\n{}", read(path));
        let spec = |bytes: Vec<u8>| nchatl(&["import", "-", "--from", language], bytes).out;
        let expected = spec(text.clone().into());
        assert!(expected.starts_with("// Café\n"));
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 9] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("{marked}\u{1a}").into(),
            text.chars().map(|it| it as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
            text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect(),
        ];
        for (index, bytes) in variants.into_iter().enumerate() {
            assert_eq!(spec(bytes), expected, "{path}, variant {index}");
        }
        let warns = |bytes: Vec<u8>| {
            nchatl(&["import", "-", "--from", language], bytes).err.contains("Windows-1252")
        };
        assert!(warns(text.chars().map(|it| it as u8).collect()) && !warns(text.into()));
    }
}

#[test]
fn bad_input_gets_one_error_at_its_place() {
    let deep = format!("{}0{}", "(".repeat(100_000), ")".repeat(100_000));
    let long = format!("grass{}", " / 2".repeat(100_000));
    let changes = [
        (PASTURE[0], "most = 6;", "most = 6"),
        (PASTURE[0], "most = 6;", "most = 6 / 0;"),
        (PASTURE[0], "most = 6;", "most = 6000000000;"),
        (PASTURE[0], "most = 6;", "most = 6; /* /* */"),
        (PASTURE[0], "bo = herder", "bo = herdr"),
        (PASTURE[0], "player cy", "player bo"),
        (PASTURE[0], "neighbour = cy", "neighbour = 1 + 1"),
        (PASTURE[0], "herd = 2", "herd = 3"),
        (PASTURE[0], "grass' =", "gras' ="),
        (PASTURE[0], "bo.graze", "bo.grase"),
        (PASTURE[0], "[rest] 1", "[rest] graze"),
        (PASTURE[0], "[rest] 1", "[rest] fed"),
        (PASTURE[0], "[rest] 1", "[rest] 1 % 2"),
        (PASTURE[0], "[0 .. 2]", "[0 .. grass]"),
        (PASTURE[0], "[rest] 1", &format!("[rest] {deep}")),
        (PASTURE[0], "[rest] 1", &format!("[rest] {long}")),
        (PASTURE[0], "endtemplate", ""),
        (LOCK, "signal = red if", "signal = amber if"),
        (LOCK, "signal = red if", "signal < red if"),
        (LOCK, "signal = green: {", "signal != red: {"),
        (LOCK, "Up.Action = ask", "Up.Action = aks"),
        (LOCK, "Up.Action = ask", "Upp.Action = ask"),
        (LOCK, "signal = green: {", "Action = idle: {"),
        (LOCK, "signal = green: {", "signal = 1: {"),
        (LOCK, "signal: {green, red}", "signal: 3..1"),
        (LOCK, "Agent Down", "Agent Up"),
        (LOCK, "end Obsvars", "end Vars"),
        (LOCK, "if Up.state", "if state"),
        (LOCK, "and Up.state = waiting", "and Environment.signal = red"),
        (LOCK, "<keeper>F up_inside", "<keper>F up_inside"),
        (LOCK, "<keeper>F up_inside", "<keeper>F Up.state"),
    ];
    let error = |(path, old, new): (&str, &str, &str)| {
        let text = read(path);
        assert!(text.contains(old), "{old}");
        let outcome = nchatl(
            &["import", "-", "--json", "--from", &path[path.len() - 4..]],
            text.replacen(old, new, 1),
        );
        let printed = outcome.json();
        let [only] = &printed["diagnostics"].as_array().unwrap()[..] else { panic!("{printed}") };
        assert!(outcome.status == 2 && printed["spec"].is_null(), "{new}");
        format!("{}:{}: {}\n", only["line"], only["column"], only["message"].as_str().unwrap())
    };
    expect![[r#"
        3:14: expected `;` after `6`
        3:14: this divides by zero, or does not fit the language's 32 bits
        3:14: this number does not fit the language's 32 bits
        3:17: this comment is never closed with `*/`
        6:13: there is no template called `herdr`; did you mean `herder`?
        7:8: `bo` is declared twice
        6:33: the template uses `neighbour` where only a name can stand, so it must be relabelled to a name
        16:28: `fodder` starts at 3, outside its range 0..2
        10:1: expected the variable's update, `grass' = …;`, but found `gras`
        10:71: there is no variable or action of `bo` called `grase`; did you mean `graze`?
        21:12: `graze` is an action, which only the update of a variable can read
        21:12: `fed` is a label, which only a formula can read
        21:14: the character `%` means nothing here
        16:20: `grass` is not a constant, and only constants can stand here
        21:212: this is nested deeper than the limit of 200
        21:12: this is nested deeper than the limit of 200
        22:22: expected `label`, a variable, an action or `endtemplate`, but found the end of the file
        13:14: there is no value of this variable called `amber`
        13:5: expected assignments to the agent's own variables, as in `x = 1 and y = 2`
        9:12: this language writes `<>` for `!=`
        13:56: there is no action of `Up` called `aks`; did you mean `ask`?
        13:44: there is no agent called `Upp`; did you mean `Up`?
        9:5: only the condition of a line of `Evolution` can read an action
        9:14: expected a named value, but this is a number
        5:13: `signal` can have no value
        33:7: `Up` is declared twice
        6:7: expected `end Obsvars`, but found `Vars`
        49:16: here a variable needs its agent in front, as in `Environment.state`
        54:3: no state meets this condition, so the model has no initial state
        64:7: there is no group called `keper`; did you mean `keeper`?
        64:16: a formula cannot read a variable; declare a proposition in `Evaluation`
    "#]].assert_eq(&changes.map(error).concat());
}

#[test]
fn an_error_in_a_formula_or_in_the_arguments_names_its_file() {
    let runs: [(&[&str], &str); 6] = [
        (&[PASTURE[0], PASTURE[1], "-"], "<<ann, di>> G green"),
        (&[PASTURE[0], "-"], "<<ann>> (green)"),
        (&[PASTURE[0], "-"], "{\"proposition\": 1}"),
        (&[LOCK, PASTURE[1]], ""),
        (&[PASTURE[1], PASTURE[0]], ""),
        (&["missing.ispl"], ""),
    ];
    let error = |(arguments, input): (&[&str], &str)| {
        let outcome = nchatl(&[&["import"], arguments].concat(), input);
        assert_eq!((outcome.status, &*outcome.out), (2, ""));
        outcome.err.lines().take(2).map(|line| format!("{line}\n")).collect::<String>()
    };
    expect![[r#"
        error: there is no player called `di`
         --> -:1:8
        error: expected `U`, since no `X`, `F` or `G` follows the players, but found `)`
         --> -:1:15
        error: this looks like a formula in CGAAL's JSON form, which cannot be imported; name its `.atl` file
         --> -:1:1
        error: an ISPL model has its formulas in its own `Formulae` section, so it takes no other file
         --> tests/models/two_can_save_it.atl:1:1
        error: tests/models/two_can_save_it.atl: cannot tell the model's language; name the model first, or say `--from lcgs` or `--from ispl`
        error: missing.ispl: no such file
    "#]].assert_eq(&runs.map(error).concat());
}

#[test]
fn a_long_evolution_stays_within_the_limits_of_a_spec() {
    let lines: String = (0..700).map(|it| format!("x = {} if x = {it};\n", it + 1)).collect();
    let model = format!(
        "Agent Walker Vars: x: 0..700; end Vars Actions = {{go}}; Protocol: Other: {{go}}; end Protocol\n\
         Evolution: {lines} end Evolution end Agent Evaluation far if Walker.x = 700; end Evaluation\n\
         InitStates Walker.x = 0; end InitStates Formulae AF far; AX far; end Formulae"
    );
    assert_eq!(verdicts(&nchatl(&["import", "-"], model).out), [Some(true), Some(false)]);
}

#[test]
fn an_empty_protocol_allows_what_it_does_in_mcmas() {
    for (actions, plays_one) in
        [("a", false), ("a, b", true), ("a, b, c", false), ("a, b, c, d", true)]
    {
        let played =
            format!("Environment.Action = {}", actions.replace(", ", " or Environment.Action = "));
        let model = format!(
            "Agent Environment Actions = {{{actions}}}; Protocol: end Protocol Evolution: end Evolution end Agent\n\
             Agent B Vars: x: boolean; end Vars Actions = {{go}}; Protocol: Other: {{go}}; end Protocol\n\
             Evolution: x = true if {played}; end Evolution end Agent Evaluation p if B.x = true; end Evaluation\n\
             InitStates B.x = false; end InitStates Formulae AX p; end Formulae"
        );
        assert_eq!(verdicts(&nchatl(&["import", "-"], model).out), [Some(plays_one)], "{actions}");
    }
}

#[test]
fn a_group_reaches_a_goal_by_blocking_only_if_the_goal_holds_somewhere() {
    for (goal, verdict) in [(1, true), (2, false)] {
        let model = format!(
            "Agent P Vars: x: 0..2; end Vars Actions = {{up, over}}; Protocol: Other: {{up, over}}; end Protocol\n\
             Evolution: x = 1 if Action = up; x = x + 3 if Action = over; end Evolution end Agent\n\
             Evaluation p if P.x = {goal}; end Evaluation InitStates P.x = 0; end InitStates\n\
             Groups g = {{P}}; end Groups Formulae <g>F p; end Formulae"
        );
        assert_eq!(verdicts(&nchatl(&["import", "-"], model).out), [Some(verdict)]);
    }
}

#[test]
fn mangled_models() {
    for seed in seeds(1500) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (language, text) = match seed % 4 {
            0 => (Language::Ispl, read(LOCK)),
            1 => (Language::Ispl, foreign::ispl::case(seed % 40).model),
            2 => (Language::Lcgs, format!("{}\0{}", read(PASTURE[0]), read(PASTURE[2]))),
            _ => (Language::Lcgs, foreign::lcgs::case(seed % 40).model),
        };
        let mut pieces: Vec<_> = text.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        let place = random.usize(..pieces.len());
        pieces[place] = if random.u8(..4) > 0 { pieces[random.usize(..pieces.len())] } else { "" };
        exercise::importer(language, &pieces.concat());
    }
}
