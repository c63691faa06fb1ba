//! Tests of the `rensei` command, as a user runs it. They share one binary, to keep builds short.

mod allocations;
mod bad_input;
mod cases;
mod compose;
mod failures;
mod files;
mod flow;
mod harness;
mod processes;
mod services;
mod solids;
mod walls;
