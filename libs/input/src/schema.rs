//! The JSON Schema of settings. A value's `title` says in a few words what it takes.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

use crate::table_file::TableFile;
use crate::{
    At, Count, Expression, Formula, Measure, Name, Positive, Samples, Several, Tabulated, Varied,
};

/// The schema of a file that is read as a `T`.
pub fn schema_of<T: JsonSchema>() -> Schema {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(fit_to_toml));
    let mut schema = settings.into_generator().into_root_schema_for::<T>();
    schema.remove("title");
    schema.remove("description");
    if let Some(keys) = schema.get_mut("properties") {
        keys["format"] = json!({ "description": "The version of the keys in this file. Default: 1.", "const": 1 });
    }
    schema
}

/// The schema of a setting that has two forms.
pub fn either<A: JsonSchema, B: JsonSchema>(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({ "anyOf": [generator.subschema_for::<A>(), generator.subschema_for::<B>()] })
}

/// TOML has no null, and a parameter may stand for any choice.
fn fit_to_toml(schema: &mut Schema) {
    let Some(keys) = schema.as_object_mut() else { return };
    keys.retain(|key, _| key != "default" && key != "format");
    if let Some(Value::String(text)) = keys.get_mut("description") {
        *text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    if let Some(Value::Array(types)) = keys.get_mut("type") {
        types.retain(|sort| sort != "null");
    }
    if let Some(Value::Array(forms)) = keys.get_mut("anyOf") {
        forms.retain(|form| form["type"] != "null");
    }
    if let Some(Value::Array(choices)) = keys.get_mut("oneOf")
        && choices.iter().all(|choice| choice["const"].is_string())
    {
        choices.push(json!({ "type": "string", "pattern": "\\$\\{" }));
    }
}

/// Gives a type a schema that stands wherever it is used.
macro_rules! describe {
    ($type:ty $(where $($parameter:ident: $bound:ident),*)? => $schema:expr) => {
        impl<$($($parameter: $bound),*)?> schemars::JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                let schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema = $schema;
                schema(generator)
            }
        }
    };
}
pub(crate) use describe;

pub(crate) fn unit<M: Measure>() -> &'static str {
    if M::UNIT.is_empty() { "number" } else { M::UNIT }
}

/// A number, or an expression.
pub(crate) fn value(title: &str) -> Schema {
    json_schema!({ "title": title, "type": ["number", "string"] })
}

fn table(generator: &mut SchemaGenerator, title: &str, others: Vec<Schema>) -> Schema {
    let pair = json_schema!({ "type": "array", "items": { "type": ["number", "string"] }, "minItems": 2, "maxItems": 2 });
    let rows =
        json_schema!({ "title": format!("table of {title}"), "type": "array", "items": pair });
    let forms = [others, vec![rows, generator.subschema_for::<TableFile>()]].concat();
    json_schema!({ "anyOf": forms })
}

fn pairs<X: Measure, Y: Measure>() -> String {
    format!("[{}, {}]", unit::<X>(), unit::<Y>())
}

describe!(At<T> where T: JsonSchema => |generator| generator.subschema_for::<T>());
describe!(Count => |_| value("count"));
describe!(Expression => |_| value("value"));
describe!(Name => |_| json_schema!({ "type": "string" }));
describe!(Formula<M> where M: Measure => |_| value(&format!("formula, {}", unit::<M>())));
describe!(Positive<M> where M: Measure => |_| {
    let mut schema = value(&format!("{} > 0", unit::<M>()));
    schema.insert("exclusiveMinimum".to_owned(), 0.into());
    schema
});
describe!(Several<T> where T: JsonSchema => either::<T, Vec<T>>);
describe!(Samples => |generator| {
    table(generator, "[s, value]", vec![json_schema!({ "title": "", "type": "string" })])
});
describe!(Tabulated<X, Y> where X: Measure, Y: Measure => |generator| {
    table(generator, &pairs::<X, Y>(), vec![value(unit::<Y>())])
});
describe!(Varied<V, X, Y, K> where V: JsonSchema, X: Measure, Y: Measure, K: JsonSchema => |generator| {
    let others = vec![generator.subschema_for::<V>(), generator.subschema_for::<K>()];
    table(generator, &pairs::<X, Y>(), others)
});
