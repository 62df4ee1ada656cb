//! The tables of a scenario file as a JSON Schema, derived from the types that read them.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, json_schema};
use serde_json::{Value, json};

use crate::schema;
use crate::situations::schema as situations;

/// A JSON Schema of scenario files, with which an editor completes keys and marks wrong ones.
pub fn json_schema() -> String {
    // Doc comments are written for maintainers. Scene authors get those of `descriptions.toml`.
    let plain = RecursiveTransform(|schema: &mut Schema| {
        schema.remove("description");
        schema.remove("default");
        schema.remove("format");
    });
    let mut all = SchemaSettings::draft07().with_transform(plain).into_generator();
    let named = |table: Schema| json_schema!({ "type": "object", "additionalProperties": table });
    // A template has blanks such as "$zone" in place of any value.
    let situation = json_schema!({ "anyOf": [
        all.subschema_for::<situations::Situation>(),
        { "type": "object", "required": ["template"] },
        { "type": "object", "required": ["with"] },
    ]});
    let mut root = json_schema!({
        "$schema": all.settings().meta_schema,
        "title": "Lockstride scenario",
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "seed": all.subschema_for::<u64>(),
            "tick_rate": all.subschema_for::<u32>(),
            "ticks": all.subschema_for::<u32>(),
            "search_budget": all.subschema_for::<u32>(),
            "map": all.subschema_for::<schema::Map>(),
            "floor": named(all.subschema_for::<schema::Map>()),
            "ramp": named(all.subschema_for::<schema::Ramp>()),
            "link": named(all.subschema_for::<schema::Link>()),
            "dense": all.subschema_for::<schema::Dense>(),
            "perception": all.subschema_for::<schema::Perception>(),
            "profile": named(all.subschema_for::<schema::Profile>()),
            "zone": named(all.subschema_for::<schema::Zone>()),
            "door": named(all.subschema_for::<schema::Door>()),
            "action": named(all.subschema_for::<situations::Action>()),
            "signal": named(all.subschema_for::<situations::Signal>()),
            "situation": named(situation),
            "group": named(all.subschema_for::<schema::Group>()),
            "spawn": all.subschema_for::<Vec<schema::Spawn>>(),
            "event": all.subschema_for::<Vec<schema::Event>>(),
        },
    });
    root.insert("definitions".into(), all.take_definitions(true).into());
    let mut root = root.to_value();
    let descriptions: toml::Table = include_str!("descriptions.toml").parse().unwrap_or_default();
    describe(&mut root, "Scenario", &descriptions);
    for (name, definition) in root["definitions"].as_object_mut().into_iter().flatten() {
        describe(definition, name, &descriptions);
    }
    format!("{root:#}")
}

/// Gives each key of the table `name` its description: that for this table, or else that for any.
fn describe(schema: &mut Value, name: &str, descriptions: &toml::Table) {
    for choice in schema.get_mut("anyOf").and_then(Value::as_array_mut).into_iter().flatten() {
        describe(choice, name, descriptions);
    }
    for (key, value) in
        schema.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten()
    {
        let text =
            [name, "any"].iter().find_map(|table| descriptions.get(*table)?.get(key)?.as_str());
        // Draft 7 ignores all that stands beside a reference.
        if value.get("$ref").is_some() || !value.is_object() {
            *value = json!({ "allOf": [value.take()] });
        }
        value["description"] = json!(text);
    }
}
