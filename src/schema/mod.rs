//! `rensei schema`.

mod reference;

use clap::Args;
use clap::builder::PossibleValuesParser;
use rensei_coupler::Case;
use rensei_input::Result;

use crate::host;
use crate::show::say;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The case file, or a solver's settings
    #[arg(value_name = "FILE", value_parser = PossibleValuesParser::new(["case"].into_iter().chain(host::names())))]
    of: String,
    /// Print the reference of its keys instead, as Markdown
    #[arg(long)]
    markdown: bool,
}

pub(crate) fn schema(Arguments { of, markdown }: &Arguments) -> Result<()> {
    let schema = if of == "case" { Case::schema() } else { host::schema(of)? }.to_value();
    say(if *markdown { reference::page(of, &schema) } else { format!("{schema:#}") });
    Ok(())
}
