//! A schema as a page of tables: one for each kind of table in the file, under the keys that lead to it.

use serde_json::Value;

struct Reference<'a> {
    root: &'a Value,
    /// Each with its ways from the top.
    tables: Vec<(&'a Value, Vec<String>)>,
}

fn text<'a>(schema: &'a Value, key: &str) -> &'a str {
    schema[key].as_str().unwrap_or_default()
}

/// What the heading of a table with this first path is linked by.
fn anchor(path: &str) -> String {
    path.to_lowercase().replace(['.', '[', ']'], "")
}

impl<'a> Reference<'a> {
    /// The forms that a value may take.
    fn forms(&self, schema: &'a Value) -> Vec<&'a Value> {
        let listed = ["anyOf", "oneOf", "allOf"].iter().find_map(|key| schema[key].as_array());
        match (listed, schema["$ref"].as_str().and_then(|place| self.root.pointer(&place[1..]))) {
            (Some(forms), _) => forms.iter().flat_map(|form| self.forms(form)).collect(),
            (_, Some(target)) => self.forms(target),
            _ => Vec::from_iter(Some(schema).filter(|form| form["pattern"].is_null())),
        }
    }

    /// What a key takes, in a few words. The tables in it are noted.
    fn takes(&mut self, schema: &'a Value, path: &str) -> String {
        let forms = self.forms(schema);
        let mut words: Vec<String> = Vec::new();
        for &form in &forms {
            let sort = form["type"].as_str().or(form["type"][0].as_str()).unwrap_or_default();
            let word = match (&form["title"], &form["const"], sort) {
                (Value::String(title), ..) => title.clone(),
                (_, value @ (Value::String(_) | Value::Number(_)), _) => format!("`{value}`"),
                (.., "array") => {
                    format!("list of {}", self.takes(&form["items"], &format!("{path}[]")))
                }
                (.., "object") if form["properties"].is_null() => {
                    format!(
                        "by name: {}",
                        self.takes(&form["additionalProperties"], &format!("{path}.NAME"))
                    )
                }
                // It has a page of its own.
                (.., "object") if form == &self.root["definitions"]["TableFile"] => {
                    "[CSV](../case-file.md#tables)".to_owned()
                }
                (.., "object") => self.note(form, path, &forms),
                (.., "boolean") => "true, false".to_owned(),
                (.., "string") => "text".to_owned(),
                _ => "number".to_owned(),
            };
            if !word.is_empty() && !words.contains(&word) {
                words.push(word);
            }
        }
        words.join(", ")
    }

    /// Gives a link to a table. One of several `forms` that is named by its only key is that key's table.
    fn note(&mut self, table: &'a Value, path: &str, forms: &[&Value]) -> String {
        let keys =
            table["properties"].as_object().filter(|keys| keys.len() == 1 && forms.len() > 1);
        if let Some((name, inner)) = keys.and_then(|keys| keys.iter().next()) {
            return self
                .note(inner, &format!("{path}.{name}"), &[])
                .replace("[keys]", &format!("[`{name}`]"));
        }
        let at = self.tables.iter().position(|known| known.0 == table).unwrap_or_else(|| {
            self.tables.push((table, Vec::new()));
            self.tables.len() - 1
        });
        self.tables[at].1.push(path.to_owned());
        format!("[keys](#{})", anchor(&self.tables[at].1[0]))
    }

    fn rows(&mut self, table: &'a Value, path: &str) -> String {
        let mut rows = "| Key | Takes | Meaning |\n|---|---|---|\n".to_owned();
        for (key, schema) in table["properties"].as_object().into_iter().flatten() {
            let is_required =
                table["required"].as_array().is_some_and(|keys| keys.iter().any(|it| it == key));
            let takes = self.takes(schema, format!("{path}.{key}").trim_start_matches('.'));
            let mut meaning = text(schema, "description").to_owned();
            for form in self.forms(schema).into_iter().flat_map(|form| {
                if form["items"].is_null() { vec![form] } else { self.forms(&form["items"]) }
            }) {
                let only = form["required"]
                    .as_array()
                    .filter(|_| form["properties"].as_object().is_some_and(|keys| keys.len() == 1));
                if let Some(name) =
                    form["const"].as_str().or(only.and_then(|keys| keys[0].as_str()))
                {
                    meaning += &format!("<br>`{name}`: {}", text(form, "description"));
                }
            }
            let key = if is_required { format!("**`{key}`**") } else { format!("`{key}`") };
            rows += &format!(
                "| {key} | {} | {} |\n",
                takes.replace('*', "·"),
                meaning.replace('|', "\\|")
            );
        }
        rows
    }
}

/// The page for the file `name`.
pub(super) fn page(name: &str, root: &Value) -> String {
    let mut reference = Reference { root, tables: Vec::new() };
    let mut page = format!(
        "# The keys of `{name}`\n\n`rensei schema {name} --markdown` prints this page, from the settings types. A bold key is required, \
         `NAME` is yours to\nchoose, and `[]` is an entry of a list. [Case file](../case-file.md#values) explains values, formulas and tables.\n\n{}",
        reference.rows(root, "")
    );
    let mut sections = Vec::new();
    while let Some((table, paths)) = reference.tables.get(sections.len()).cloned() {
        sections.push(reference.rows(table, &paths[0]));
    }
    for (rows, (_, paths)) in sections.iter().zip(&reference.tables) {
        page += &format!("\n## `{}`\n\n", paths[0]);
        if paths.len() > 1 {
            page += &format!("Also `{}`.\n\n", paths[1..].join("`, `"));
        }
        page += rows;
    }
    page.trim_end().to_owned()
}
