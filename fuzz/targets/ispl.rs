#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    nchatl_test_support::exercise::importer(nchatl_import::Language::Ispl, text);
});
