//! While a check runs for as long as the test lets it.

use nchatl_test_support::client::{Client, URI, position_of, titles};
use serde_json::{Value, json};

use crate::binary::BINARY;

/// The first check enumerates profiles at each of 100,000 states, as each has its own bans. The
/// game and the second check are quick. The start has too many profiles for a search.
pub(super) const ENDLESS: &str = "agents 400\n\
    state start { actions a, b, c, d when #a > #b + 2 * #c -> q else -> r }\n\
    state q { actions a, b, c when #a * #b = 7 -> r else -> q }\nstate r { label p }\n\
    state s[i: 1..100000] { actions a, b, c when #a * #b = 399 -> r else -> s[min(#c + 1, 100000)] }\n\
    norm e { forbid a for 1 .. i mod 397, 398 + i mod 3 at s forbid b for 1 + floor(i / 1000) at s }\n\
    check <all> <<1..200>> X !p\ncheck p\nconst unused = 1\n";

fn busy(capabilities: Value) -> Client {
    let mut client = Client::start(
        BINARY,
        json!({ "capabilities": capabilities, "initializationOptions": { "budget": 1e18 } }),
    );
    client.open(ENDLESS);
    client
}

fn ask_for_lenses(client: &mut Client) -> i64 {
    client.send("textDocument/codeLens", json!({ "textDocument": { "uri": URI } }))
}

fn make_quick(client: &mut Client) {
    client.replace(&mut ENDLESS.to_owned(), "<<1..200>> X !p", "@q");
}

#[test]
fn many_waiting_lens_requests_block_nothing_and_get_the_new_text() {
    let mut client = busy(json!({}));
    let waiting: Vec<_> = (0..300).map(|_| ask_for_lenses(&mut client)).collect();
    assert!(
        client.diagnostics().to_string().contains("`unused` is never used"),
        "what is known is published meanwhile"
    );
    assert!(
        client
            .ask("textDocument/hover", json!({ "position": position_of(ENDLESS, "unused") }))
            .is_object()
    );
    make_quick(&mut client);
    for id in waiting {
        assert_eq!(titles(&client.response(id)["result"]), ["holds at <q>", "holds at <r>"]);
    }
}

#[test]
fn a_request_can_be_cancelled_and_an_edit_outdates_it() {
    let mut client = busy(json!({}));
    let place = json!({ "textDocument": { "uri": URI }, "position": position_of(ENDLESS, "<<") });
    let [cancelled, outdated] = [(); 2].map(|()| {
        ["textDocument/hover", "nchatl/explain", "nchatl/comply"]
            .map(|method| client.send(method, place.clone()))
    });
    for id in cancelled.into_iter().chain([ask_for_lenses(&mut client)]) {
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.response(id)["error"]["code"], -32800);
    }
    make_quick(&mut client);
    assert_eq!(outdated.map(|id| client.response(id)["error"]["code"].take()), [-32801; 3]);
}

/// Asks again at each refresh, as an editor does, until the quick check has its answer.
fn lenses_once_the_quick_check_is_in(client: &mut Client) -> Vec<String> {
    loop {
        let lenses = client.lenses();
        if lenses[1] == "holds at <r>" {
            return lenses;
        }
        client.wait_for(|it| it["method"] == "workspace/codeLens/refresh");
    }
}

#[test]
fn quick_lenses_do_not_wait_and_progress_can_be_cancelled() {
    let mut client = busy(
        json!({ "workspace": { "codeLens": { "refreshSupport": true } }, "window": { "workDoneProgress": true } }),
    );
    assert_eq!(lenses_once_the_quick_check_is_in(&mut client)[0], "not checked: still working…");
    let token =
        client.wait_for(|it| it["params"]["value"]["kind"] == "begin")["params"]["token"].take();
    client.inbox.clear();
    client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    client.wait_for(|it| it["params"]["value"]["kind"] == "end");
    client.wait_for(|it| it["method"] == "workspace/codeLens/refresh");
    assert_eq!(
        client.lenses(),
        ["not checked: cancelled; edit the file to check it again", "holds at <r>"]
    );
}

#[test]
fn a_client_that_never_answers_holds_nothing_up() {
    let mut client = busy(
        json!({ "workspace": { "codeLens": { "refreshSupport": true } }, "window": { "workDoneProgress": true } }),
    );
    client.answers = false;
    lenses_once_the_quick_check_is_in(&mut client);
    client.wait_for(|it| it["method"] == "window/workDoneProgress/create");
    make_quick(&mut client);
    while client.lenses()[0] != "holds at <q>" {
        client.wait_for(|it| it["method"] == "workspace/codeLens/refresh");
    }
    assert!(
        client.inbox.iter().all(|it| it["method"] != "$/progress"),
        "progress needs the client's consent"
    );
    client.call("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn a_progress_token_ends_before_the_response_however_the_request_ends() {
    let mut client = busy(json!({}));
    let place = json!({ "textDocument": { "uri": URI }, "position": position_of(ENDLESS, "<<") });
    for ending in ["cancel the progress", "cancel the request", "edit"] {
        let params =
            json!({ "command": "nchatl.comply", "arguments": [place], "workDoneToken": ending });
        let id = client.send("workspace/executeCommand", params);
        client.wait_for(|it| {
            it["params"]["token"] == ending && it["params"]["value"]["kind"] == "begin"
        });
        match ending {
            "cancel the progress" => {
                client.notify("window/workDoneProgress/cancel", json!({ "token": ending }))
            }
            "cancel the request" => client.notify("$/cancelRequest", json!({ "id": id })),
            _ => make_quick(&mut client),
        }
        client.response(id);
        let last = client.inbox.iter().rfind(|it| it["method"] == "$/progress").unwrap();
        assert_eq!(last["params"], json!({ "token": ending, "value": { "kind": "end" } }));
        client.inbox.clear();
    }
    client.lenses();
    assert!(client.inbox.iter().all(|it| it["method"] != "$/progress"), "{:?}", client.inbox);
}

#[test]
fn the_verdict_at_the_start_is_shown_while_the_rest_is_checked() {
    let capabilities = json!({ "workspace": { "codeLens": { "refreshSupport": true } } });
    let mut client = Client::start(
        BINARY,
        json!({ "capabilities": capabilities, "initializationOptions": { "budget": 1e18 } }),
    );
    let mut text = ENDLESS.to_owned() + "state rest {}\ninitial rest\n";
    client.open(&text);
    let wait_for_lens = |client: &mut Client, expected: &str| {
        while client.lenses()[0] != expected {
            client.wait_for(|it| it["method"] == "workspace/codeLens/refresh");
        }
    };
    wait_for_lens(&mut client, "true initially · not checked elsewhere: still working…");
    client.replace(&mut text, "state rest {}", "state rest { label p }");
    assert!(!client.lenses()[0].starts_with("true"), "the old verdict is gone");
    wait_for_lens(&mut client, "false initially · not checked elsewhere: still working…");
}
