//! The manual's snippets are true.
//!
//! A `nchatl` block is a spec; a file name after the language saves it, and `add` appends to that
//! file. Its comments give its lenses and errors. A `console` block is commands with their output.

use std::fs;
use std::path::Path;
use std::process::Command;

use nchatl_analysis::{Severity, Span, features};
use nchatl_test_support::analyse;

use crate::binary::{BINARY, files, read, root};

fn pages() -> Vec<std::path::PathBuf> {
    [files("docs", "md"), vec![root().join("README.md")]].concat()
}

fn check_spec(text: &str) {
    let analysis = analyse(text);
    let comment = |span: Span| {
        text[span.start()..]
            .lines()
            .next()
            .unwrap()
            .split_once("// ")
            .map_or("", |(_, comment)| comment)
    };
    let errors =
        analysis.diagnostics().into_iter().filter(|it| it.code.severity() == Severity::Error);
    let errors: Vec<_> =
        errors.map(|it| (comment(it.span), format!("error: {}", it.code.as_str()))).collect();
    assert!(
        errors.len() == text.matches("// error: ").count()
            && errors.iter().all(|(said, found)| said == found),
        "{errors:?} in\n{text}"
    );
    for (place, check) in analysis.checks().into_iter().enumerate() {
        let said = comment(check.span);
        if said.starts_with("holds") || said.contains("initially ·") {
            assert_eq!(analysis.reading(place).unwrap_or(check.title), said);
        }
    }
    assert_eq!(features::formatted(text, None).unwrap(), text);
}

fn run_commands(block: &str, folder: &Path) {
    for entry in block.split("$ ").skip(1) {
        let (command, expected) = entry.split_once('\n').unwrap();
        let arguments = command.strip_prefix("nchatl ").unwrap().split(' ');
        let output = Command::new(BINARY).args(arguments).current_dir(folder).output().unwrap();
        assert_eq!(
            String::from_utf8([output.stderr, output.stdout].concat()).unwrap(),
            expected,
            "{command}"
        );
    }
}

#[test]
fn specs_and_commands_give_what_the_manual_says() {
    let mut snippets = 0;
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        for linked in ["examples", "tests"] {
            std::os::unix::fs::symlink(root().join(linked), folder.path().join(linked)).unwrap();
        }
        for (info, block) in read(&page)
            .split("```")
            .skip(1)
            .step_by(2)
            .map(|fenced| fenced.split_once('\n').unwrap())
        {
            match info.split(' ').collect::<Vec<_>>()[..] {
                ["nchatl"] => check_spec(block),
                ["nchatl", name, ref mode @ ..] => {
                    let path = folder.path().join(name);
                    let text = if mode == ["add"] {
                        fs::read_to_string(&path).unwrap() + "\n" + block
                    } else {
                        block.to_owned()
                    };
                    check_spec(&text);
                    fs::write(path, text).unwrap();
                }
                ["console"] => run_commands(block, folder.path()),
                _ => continue,
            }
            snippets += 1;
        }
    }
    assert!(snippets >= 15, "{snippets}");
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        for target in read(&page).split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (path, heading) = target.split_once('#').unwrap_or((target, ""));
            let path = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let has_heading = || {
                read(&path).lines().any(|line| {
                    line.trim_start_matches('#').to_lowercase().replace(' ', "-")
                        == format!("-{heading}")
                })
            };
            assert!(path.exists() && (heading.is_empty() || has_heading()), "{target} in {page:?}");
        }
    }
}
