//! Reads one cell of a table as a value of the model.

use crate::model::{EnumId, Model, Type};
use crate::run::Value;
use crate::syntax::table::{Numbers, folded, truth};

/// An error says what was expected.
pub fn value(model: &Model, ty: Type, text: &str, numbers: Numbers) -> Result<Value, String> {
    match ty {
        Type::Int => Ok(Value::Int(numbers.integer(text)?.into())),
        Type::Enum(of) => member(model, of, text),
        _ => Ok(Value::Bool(truth(text).ok_or("write true or false, or 1 or 0")?)),
    }
}

fn member(model: &Model, of: EnumId, text: &str) -> Result<Value, String> {
    let declared = &model.enums[of];
    let name = text.strip_prefix(&format!("{}.", declared.decl.name)).unwrap_or(text);
    let values = || declared.values.iter_enumerated();
    let only_alike = || {
        let name = folded(name);
        let mut alike = values().filter(|(_, value)| folded(&value.name) == name);
        alike.next().filter(|_| alike.next().is_none())
    };
    match values().find(|(_, value)| value.name == name).or_else(only_alike) {
        Some((id, _)) => Ok(Value::Enum(of, id)),
        None => {
            let names: Vec<_> = values().map(|(_, value)| value.name.as_str()).collect();
            Err(format!("write one of {}", names.join(", ")))
        }
    }
}
