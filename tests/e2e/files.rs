//! Files as people save and paste them.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use crate::binary::{nchatl, read};
use crate::cases::answered;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_report() {
    let clean = read("tests/cases/core/figure1.nchatl")
        + "coalition Café' = 1\ncheck naïve': ⟨Café'⟩ ⟨⟨n - 1⟩⟩ ○ p₁\nassert p₁\n";
    let expected = nchatl(&["check", "--json", "-"], &clean);
    assert_eq!((expected.status, answered(&expected.json()).as_array().unwrap().len()), (1, 8));
    let replacements = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" ", "\t"),
        (" ", "\u{a0}"),
        (" ", "\u{2009}"),
        ("-", "\u{2212}"),
        ("⟨", "\u{2329}"),
        ("⟩", "\u{3009}"),
        ("'", "’"),
        ("é", "e\u{301}"),
        ("ï", "i\u{308}"),
        ("0%", "0\u{202f}%"),
    ];
    let marked = format!("\u{feff}{clean}");
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        marked.into(),
        clean.trim_end().into(),
    ];
    for bytes in replacements
        .map(|(old, new)| clean.replace(old, new).into_bytes())
        .into_iter()
        .chain(encoded)
    {
        assert_eq!(
            nchatl(&["check", "--json", "-"], &bytes).out,
            expected.out,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn an_empty_file_does_not_pass_in_silence() {
    let outcome = nchatl(&["check", "-"], "");
    assert_eq!((outcome.status, &*outcome.err), (0, "warning: - has no checks\n"));
}

#[test]
fn a_legacy_code_page_is_named() {
    let outcome = nchatl(&["check", "-"], b"agents 1\nstate caf\xe9");
    assert_eq!(outcome.status, 2);
    assert!(
        outcome.err.starts_with("error: -:2:10: the file's encoding is not UTF-8")
            && outcome.err.contains("Windows-1252"),
        "{outcome:?}"
    );
}

#[test]
fn fmt_keeps_encoding_line_ends_permissions_and_links() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("spec.nchatl");
    let link = folder.path().join("link.nchatl");
    fs::write(&file, utf16("\u{feff}agents  2\r\nstate é{label p}", u16::to_be_bytes)).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();

    let fmt =
        |flags: &[&str]| nchatl(&[&["fmt", link.to_str().unwrap()], flags].concat(), "").status;
    assert_eq!([fmt(&["--check"]), fmt(&["--check"]), fmt(&[]), fmt(&["--check"])], [1, 1, 0, 0]);
    assert_eq!(
        fs::read(&file).unwrap(),
        utf16("\u{feff}agents 2\r\nstate é { label p }\r\n", u16::to_be_bytes)
    );
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn fmt_keeps_hard_links_whether_the_text_shrinks_or_grows() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("spec.nchatl");
    let link = folder.path().join("link.nchatl");
    fs::write(&file, "").unwrap();
    fs::hard_link(&file, &link).unwrap();
    for untidy in ["check      p   &   q", "check p&q"] {
        fs::write(&file, untidy).unwrap();
        assert_eq!(nchatl(&["fmt", file.to_str().unwrap()], "").status, 0);
        assert_eq!(fs::read_to_string(&link).unwrap(), "check p & q\n");
        assert_eq!(fs::metadata(&file).unwrap().nlink(), 2);
    }
}

#[test]
fn fmt_leaves_broken_text_alone_and_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let [broken, whole] = ["broken", "whole"].map(|name| folder.path().join(name));
    fs::write(&broken, "check  (p").unwrap();
    fs::write(&whole, "check  p").unwrap();
    let outcome = nchatl(&["fmt", broken.to_str().unwrap(), whole.to_str().unwrap()], "");
    assert!(outcome.status == 2 && outcome.err.contains("never closed"), "{outcome:?}");
    assert_eq!(
        [broken, whole].map(|path| fs::read_to_string(path).unwrap()),
        ["check  (p", "check p\n"]
    );
    assert_eq!(nchatl(&["fmt", "-"], "check  (p").out, "check  (p");
    assert_eq!(
        nchatl(&["fmt", "-", "--notation", "unicode"], "check <<1>> G p").out,
        "check ⟨⟨1⟩⟩□p\n"
    );
}
