//! End-to-end tests: whole specs, the real binary, and the checker against its judges.

mod any_text;
mod binary;
mod cases;
mod cliffs;
mod command_line;
mod crowds;
mod definitions;
mod diagnostics;
mod explanations;
mod faults;
mod files;
mod graphs;
mod import;
mod large;
mod limits;
mod manual;
mod protocol;
mod reading;
mod regions;
mod remembering;
mod search;
mod structure;
mod sweeps;
mod symbolic;
mod synthesis;
