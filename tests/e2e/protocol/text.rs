//! The server's text stays equal to the client's.

use serde_json::{Value, json};

use super::{client_with, opened};

fn position(before: &str, encoding: &str) -> Value {
    let lines = before.replace("\r\n", "\n");
    let last = lines.rsplit(['\n', '\r']).next().unwrap();
    let column = match encoding {
        "utf-8" => last.len(),
        "utf-16" => last.encode_utf16().count(),
        _ => last.chars().count(),
    };
    json!({ "line": lines.matches(['\n', '\r']).count(), "character": column })
}

#[test]
fn through_thousands_of_unawaited_edits_in_each_encoding() {
    let pieces = [
        "a", "bc", " ", "é", "⟨", "𝒜", "😀", "\u{2028}", "\u{85}", "\u{c}", "\n", "\r", "\r\n", "",
    ];
    for (seed, encoding) in (0..).zip(["utf-8", "utf-16", "utf-32"]) {
        let mut client =
            client_with(json!({ "general": { "positionEncodings": ["utf-7", encoding] } }));
        assert_eq!(client.capabilities["positionEncoding"], encoding);
        // All edits are inside one comment, which the formatter gives back as it is.
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = " /*<>*/".to_owned();
        client.open(&text);
        for _ in 0..3000 {
            let change = |_| {
                let places: Vec<_> = (4..=text.len() - 3)
                    .filter(|&at| {
                        text.is_char_boundary(at) && text.as_bytes()[at - 1..=at] != *b"\r\n"
                    })
                    .collect();
                let from = random.usize(..places.len());
                let start = places[from];
                let end = places[random.usize(from..places.len().min(from + 4))];
                let new: String = (0..2).map(|_| pieces[random.usize(..pieces.len())]).collect();
                let range = json!({ "start": position(&text[..start], encoding), "end": position(&text[..end], encoding) });
                text.replace_range(start..end, &new);
                json!({ "range": range, "text": new })
            };
            client.change((0..2).map(change).collect());
        }
        client.change(
            json!([{ "range": { "start": position(&text, encoding), "end": position(&text, encoding) }, "text": " " }]),
        );
        let edit = client.ask(
            "textDocument/formatting",
            json!({ "options": { "tabSize": 2, "insertSpaces": true } }),
        )[0]
        .take();
        assert!(text.len() > 1000);
        assert_eq!(edit["newText"].as_str().unwrap().trim_end(), text.trim_start(), "{encoding}");
        assert_eq!(edit["range"]["end"], position(&(text + " "), encoding));
    }
}

#[test]
fn half_of_a_surrogate_pair_loses_no_edit() {
    let mut client = opened("agents 1 state q");
    let change = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": {
        "textDocument": { "uri": nchatl_test_support::client::URI, "version": 2 },
        "contentChanges": [{ "text": "agents 1 state q /* HALF */ check true" }],
    }});
    client.write(change.to_string().replace("HALF", "\\ud835").as_bytes());
    assert_eq!(client.lenses(), ["holds at <q>"]);
}
