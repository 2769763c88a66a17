//! The reader of Wavefront's OBJ, for a file that marks a surface.

use super::raw::{Checked, DAMAGED, RawMesh};
use super::scanner::{Scanner, integer};

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    let (mut scanner, mut raw, mut nodes) = (Scanner::new(bytes), RawMesh::default(), Vec::new());
    // A corner may go on with the numbers of a texture's point and of a normal.
    let vertex = |word: &[u8]| integer(word.split(|&byte| byte == b'/').next()?);
    while row(&mut scanner) {
        let count = raw.nodes.len() as i64;
        match scanner.fields[0] {
            b"v" => _ = raw.push_node(count as u64 + 1, scanner.point(1)?)?,
            b"f" => {
                nodes.clear();
                for at in 1..scanner.fields.len().max(4) {
                    // A negative number counts back from the last vertex so far.
                    let number = scanner.field(at, vertex, "a vertex's number")?;
                    let index = if number < 0 {
                        count + number
                    } else {
                        number - 1
                    };
                    if !(0..count).contains(&index) {
                        return Err(scanner.fail(format!(
                            "there is no vertex {number} among the {count} above: {DAMAGED}"
                        )));
                    }
                    nodes.push(index as u32);
                }
                raw.push_polygon(&nodes)?;
            }
            _ => {}
        }
    }
    Ok(raw)
}

/// Reads a row, which a backslash at the end of a line continues.
fn row(scanner: &mut Scanner) -> bool {
    let mut fields = Vec::new();
    while scanner.row() {
        fields.append(&mut scanner.fields);
        let Some(last) = fields.last().and_then(|last| last.strip_suffix(b"\\")) else {
            break;
        };
        fields.pop();
        fields.extend((!last.is_empty()).then_some(last));
    }
    scanner.fields = fields;
    !scanner.fields.is_empty()
}
