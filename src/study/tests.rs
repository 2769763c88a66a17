use super::{calibrate, sweep};
use crate::document::{reference, verify};

/// With `UPDATE_DOCS` set, this rewrites the reference instead.
#[test]
fn the_manual_lists_the_keys() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/studies.md");
    let manual = crate::text::read(path.as_ref()).unwrap();
    let mark =
        "<!-- The rest is generated: UPDATE_DOCS=1 cargo test the_manual_lists_the_keys -->\n";
    let (prose, listed) = manual.split_once(mark).unwrap();
    let mut keys = String::new();
    for (name, schema) in [
        ("sweep", &sweep::SCHEMA),
        ("calibration", &calibrate::SCHEMA),
    ] {
        verify(schema).unwrap();
        let tables = reference(schema).replace("\n## ", "\n### ");
        keys += &tables.replace("## Top level", &format!("\n## The keys of a {name} file"));
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, [prose, mark, &keys].concat()).unwrap();
    } else {
        assert_eq!(listed, keys);
    }
}
