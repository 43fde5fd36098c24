//! Models of any size in the peers' languages. Each gives its text, and for LCGS that of a formula.
//!
//! CGAAL answers all of its own examples of Fischer's and Peterson's protocols and of gossip in a
//! ring. These play by the same rules, to find the size at which it stops.

fn joined(
    numbers: impl Iterator<Item = usize>,
    by: &str,
    text: impl Fn(usize) -> String,
) -> String {
    numbers.map(text).collect::<Vec<_>>().join(by)
}

fn everyone(count: usize) -> String {
    joined(1..=count, ", ", |it| format!("p{it}"))
}

/// The number of the first player who takes the action, and `otherwise` if none does.
fn first_to(action: &str, count: usize, otherwise: &str) -> String {
    let cases = joined(1..=count, "", |it| format!("(p{it}.{action} ? {it} : "));
    format!("{cases}{otherwise}{}", ")".repeat(count))
}

/// A model with this label, and the formula that it always holds.
fn with_exclusion(model: &str, count: usize, is_inside: &str) -> [String; 2] {
    let inside = joined(1..=count, " + ", |it| format!("(p{it}.{is_inside})"));
    let formula = format!("[[{}]] G exclusive", everyone(count));
    [format!("{model}\nlabel exclusive = {inside} <= 1;\n"), formula]
}

/// Fischer's protocol: write your number in the lock, and enter if it is still there a while later.
pub(crate) fn fischer(count: usize) -> [String; 2] {
    let players = joined(1..=count, "\n", |it| format!("player p{it} = contender [me = {it}];"));
    let someone_leaves = joined(1..=count, " || ", |it| format!("p{it}.leave"));
    let writer = first_to("write", count, "lock");
    let model = format!(
        "{players}
         lock : [0 .. {count}] init 0;
         lock' = ({someone_leaves}) ? 0 : {writer};
         template contender
           phase : [0 .. 3] init 0;
           phase' = ask + 2 * (write + linger) + 3 * enter;
           timer : [0 .. 3] init 0;
           timer' = (ask || write) ? 0 : min(timer + 1, 3);
           [ask] lock == 0 && (phase == 0 || phase == 2);
           [write] phase == 1 && timer < 3;
           [linger] phase == 2;
           [enter] phase == 2 && timer == 3 && lock == me;
           [leave] phase == 3 && lock == me;
         endtemplate"
    );
    with_exclusion(&model, count, "phase == 3")
}

/// Peterson's filter lock: a row of rooms, in each of which the latest to come gives way.
pub(crate) fn peterson(count: usize) -> [String; 2] {
    let players = joined(1..=count, "\n", |it| format!("player p{it} = contender [me = {it}];"));
    let latest = joined(1..=count, "\n", |room| {
        let comer = first_to(&format!("enter{room}"), count, &format!("latest{room}"));
        format!("latest{room} : [0 .. {count}] init 0;\nlatest{room}' = {comer};")
    });
    let entries = joined(1..count, "\n", |room| {
        format!("[enter{}] room == {room} && !(pressed && latest{room} == me);", room + 1)
    });
    let entered = joined(1..=count, " + ", |room| format!("enter{room}"));
    let as_far = joined(1..=count, " + ", |it| format!("(p{it}.room >= room)"));
    let is_latest = joined(1..count, " || ", |room| format!("latest{room} == me"));
    let model = format!(
        "{players}\n{latest}
         template contender
           room : [0 .. {count}] init 0;
           room' = leave ? 0 : room + {entered};
           pressed : [0 .. 1] init 0;
           pressed' = {as_far} > 1;
           [enter1] room == 0;
           {entries}
           [give_way] pressed && ({is_latest});
           [leave] room == {count};
         endtemplate"
    );
    with_exclusion(&model, count, &format!("room == {count}"))
}

/// Neighbours in a ring who phone each other share their secrets. Can all but the last player see
/// to it that the first, and nobody else, learns them all in ten rounds?
pub(crate) fn gossip_in_a_ring(count: usize) -> [String; 2] {
    let players = joined(1..=count, "\n", |it| {
        let [left, right] = [(it + count - 2) % count + 1, it % count + 1];
        let own = joined(1..=count, ", ", |of| format!("owns{of} = {}", u8::from(of == it)));
        format!("player p{it} = neighbour [left = p{left}, right = p{right}, {own}];")
    });
    let secrets = joined(1..=count, "\n", |it| {
        format!(
            "knows{it} : [0 .. 1] init owns{it};
             knows{it}' = knows{it} || (ring_left && left.ring_right && left.knows{it})
               || (ring_right && right.ring_left && right.knows{it});"
        )
    });
    let knows_all = joined(1..=count, " && ", |it| format!("knows{it}"));
    let model = format!(
        "{players}
         round : [0 .. 20] init 0;
         round' = min(round + 1, 20);
         label early = round < 10;
         template neighbour
           {secrets}
           label expert = {knows_all};
           [ring_left] 1;
           [ring_right] 1;
         endtemplate\n"
    );
    let others = joined(2..count, "", |it| format!(" && !p{it}.expert"));
    [model, format!("<<{}>> (early U p1.expert{others})", everyone(count - 1))]
}

/// Trains share a tunnel, and a controller offers it to each in turn.
pub(crate) fn trains(count: usize) -> String {
    let turns = joined(1..=count, "", |it| {
        format!(
            "light = red if turn = {it} and Action = admit and Train{it}.Action = ask;
             light = green and turn = {} if turn = {it} and (Train{it}.Action = leave or Action = skip);\n",
            it % count + 1
        )
    });
    let trains = joined(1..=count, "", |it| {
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
    let all_away = joined(1..=count, "", |it| format!(" and Train{it}.place = away"));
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
