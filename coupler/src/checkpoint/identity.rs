//! All of a case that decides its results, so that a run is resumed only as the same run.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rensei_input::{Document, Error, Result};
use rensei_participant::Setup;
use serde::{Deserialize, Serialize};

use crate::Case;
use crate::member::Member;

const MOST_SHOWN: usize = 12;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Identity {
    /// Each setting's name, as the user would look for it, and its value.
    entries: IndexMap<String, String>,
    /// The parameters that say only when the run ends, by those names.
    free: BTreeSet<String>,
}

fn parameter(name: &str) -> String {
    format!("the parameter `{name}`")
}

/// Whether a key of the case file changes no number up to the end.
fn is_harmless(key: &str) -> bool {
    let parts: Vec<&str> = key.split(['.', '[']).collect();
    matches!(
        parts[..],
        ["title" | "checks" | "measurements" | "checkpoints" | "files" | "parameters", ..]
            | ["participants", _]
            | [
                "participants",
                _,
                "address" | "image" | "wait" | "patience" | "settings" | "solver"
            ]
            | ["time", "end" | "windows"]
    )
}

impl Identity {
    /// Adds who a member is, its settings, and the files that it was `handed`.
    pub(crate) fn add(&mut self, member: &Member, setup: &Setup, handed: &[(String, String)]) {
        let name = &member.name;
        self.entries
            .insert(format!("the solver of `{name}`"), format!("{:?}", member.description.solver));
        let text = setup.settings.as_ref().map_or("", |settings| &settings.text);
        let keyed = Document::new("", text).entries().map(|entries| {
            entries.into_iter().map(|(key, value)| (format!("`{key}`"), value)).collect::<Vec<_>>()
        });
        let by_line = |_| {
            (1..)
                .zip(text.lines())
                .map(|(at, line)| (format!("line {at}"), format!("`{line}`")))
                .collect()
        };
        for (place, value) in keyed.unwrap_or_else(by_line) {
            self.entries.insert(format!("{place} in the settings of `{name}`"), value);
        }
        for (file, sum) in handed {
            self.entries.insert(format!("the file `{file}` of `{name}`"), sum.clone());
        }
        let probes: Vec<&str> =
            member.declaration.probes.iter().map(|probe| &*probe.name).collect();
        self.entries.insert(format!("the list of probes of `{name}`"), format!("{probes:?}"));
    }

    /// Adds the case itself, after all members.
    pub(crate) fn complete(&mut self, case: &Case, members: &[Member]) -> Result<()> {
        let own = case.document.entries()?;
        let deciding = own.iter().filter(|entry| !is_harmless(&entry.0));
        self.entries
            .extend(deciding.map(|(key, value)| (format!("`{key}` in the case"), value.clone())));
        let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
        self.entries.insert("the list of participants".to_owned(), format!("{names:?}"));
        for member in members {
            let sizes: Vec<usize> = member.due.iter().map(|due| due.length).collect();
            self.entries.insert(
                format!("the size of the fields of `{}`", member.name),
                format!("{sizes:?}"),
            );
        }

        let parameters = case.parameters.list();
        // The parameters that some texts name, and those that these name in turn.
        let named_by = |mut texts: Vec<String>| {
            let mut named = BTreeSet::new();
            while let Some(text) = texts.pop() {
                let words: BTreeSet<&str> =
                    text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
                let found = parameters.iter().filter(|known| words.contains(&*known.name));
                texts.extend(
                    found
                        .filter(|known| named.insert(parameter(&known.name)))
                        .map(|known| known.text.clone()),
                );
            }
            named
        };
        let endings = own.iter().filter(|entry| ["time.end", "time.windows"].contains(&&*entry.0));
        let endings = named_by(endings.map(|entry| entry.1.clone()).collect());
        self.free = &endings - &named_by(self.entries.values().cloned().collect());
        for given in parameters {
            // Equal numbers are equal however they were written.
            let value =
                given.number.map_or(format!("{:?}", given.text), |number| format!("{number:?}"));
            self.entries.insert(parameter(&given.name), value);
        }
        Ok(())
    }

    /// Refuses to go on from the checkpoint of a `former` case that differs.
    pub(super) fn require_same(&self, former: &Self) -> Result<()> {
        let removed = former.entries.keys().filter(|name| !self.entries.contains_key(*name));
        let names = self.entries.keys().chain(removed);
        let differences: Vec<String> = names
            .filter(|name| !self.free.contains(*name) && !former.free.contains(*name))
            .filter_map(|name| {
                let [was, is] = [former, self]
                    .map(|case| case.entries.get(name).map_or("not there", String::as_str));
                (was != is).then(|| format!("\n  {name} was {was:.200}, and is now {is:.200}"))
            })
            .collect();
        if differences.is_empty() {
            return Ok(());
        }
        let mut message = "the case has changed since its checkpoint was written:".to_owned();
        message.extend(differences.iter().take(MOST_SHOWN).map(String::as_str));
        if differences.len() > MOST_SHOWN {
            message += &format!("\n  and {} more", differences.len() - MOST_SHOWN);
        }
        Err(Error::input(message).help(
            "undo that, also in `--set`, or begin anew with `--overwrite` or another `--out`",
        ))
    }
}
