#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Which offsets are tried depends on the length, so it varies from input to input.
    nchatl_test_support::exercise::analysis(
        text,
        (0..=text.len()).rev().step_by(text.len() / 7 + 1),
    );
});
