use super::schema::{OWN_KEYS, SCHEMA};
use crate::document::{Type, reference, verify};

/// With `UPDATE_DOCS` set, this rewrites the reference instead.
#[test]
fn the_manual_lists_the_keys() {
    verify(&SCHEMA).unwrap();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/fitting.md");
    let manual = crate::text::read(path.as_ref()).unwrap();
    let mark =
        "<!-- The rest is generated: UPDATE_DOCS=1 cargo test the_manual_lists_the_keys -->\n";
    let (prose, listed) = manual.split_once(mark).unwrap();
    let keys = format!("\n{}", reference(&Type::Table(OWN_KEYS)));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, [prose, mark, &keys].concat()).unwrap();
    } else {
        assert_eq!(listed, keys);
    }
}
