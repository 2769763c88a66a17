//! Writing of a validated tree as TOML.

use std::path::{Path, PathBuf};

use super::node::{Node, Value};

pub fn write(root: &Node, folder: &Path) -> String {
    let folder = absolute(folder);
    // Plain keys come first, or they would fall into the last table.
    let mut plain = String::new();
    let mut tables = String::new();
    for (name, node) in root.entries() {
        let header = key(name);
        if node.is_table() {
            tables += &format!("\n[{header}]\n{}", body(node, &folder));
        } else if holds_tables(node) {
            for item in node.items() {
                tables += &format!("\n[[{header}]]\n{}", body(item, &folder));
            }
        } else {
            plain += &line(name, node, &folder);
        }
    }
    (plain + &tables).trim_start().to_owned()
}

fn holds_tables(node: &Node) -> bool {
    node.is_list() && !node.items().is_empty() && node.items().iter().all(Node::is_table)
}

fn body(table: &Node, folder: &Path) -> String {
    let lines = table.entries().map(|(name, node)| line(name, node, folder));
    lines.collect()
}

fn line(name: &str, node: &Node, folder: &Path) -> String {
    let value = if holds_tables(node) {
        let row = |item| format!("    {},\n", inline(item, folder));
        format!("[\n{}]", node.items().iter().map(row).collect::<String>())
    } else {
        inline(node, folder)
    };
    format!("{} = {value}\n", key(name))
}

fn inline(node: &Node, folder: &Path) -> String {
    match node.value() {
        // `Debug` gives the shortest digits that read back as the same number.
        Value::Number(number, None) => format!("{number:?}"),
        Value::Number(number, Some(unit)) => quoted(&format!("{number:?} {unit}")),
        Value::Integer(whole) => whole.to_string(),
        Value::Bool(truth) => truth.to_string(),
        Value::Text(text) => quoted(text),
        Value::Path(path) => quoted(&rebased(path, folder).to_string_lossy()),
        Value::List(items) => {
            let items: Vec<_> = items.iter().map(|item| inline(item, folder)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Table(entries) if entries.is_empty() => "{}".into(),
        Value::Table(_) => {
            let entry = |(name, node)| format!("{} = {}", key(name), inline(node, folder));
            let entries: Vec<_> = node.entries().map(entry).collect();
            format!("{{ {} }}", entries.join(", "))
        }
    }
}

/// Relative if it lies inside `folder`, so that the two can move together; otherwise absolute.
fn rebased(path: &Path, folder: &Path) -> PathBuf {
    // A link keeps its own name and folder, which tell its format and where its companions are.
    let path = match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => absolute(parent).join(name),
        _ => absolute(path),
    };
    match path.strip_prefix(folder) {
        Ok(inside) => Path::new(".").join(inside),
        Err(_) => path,
    }
}

fn absolute(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    (path.canonicalize())
        .or_else(|_| std::path::absolute(&path))
        .unwrap_or(path)
}

pub fn key(name: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !name.is_empty() && name.chars().all(bare) {
        name.to_owned()
    } else {
        quoted(name)
    }
}

pub fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".into(),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
