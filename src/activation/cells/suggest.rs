//! Suggestions for a name that a cell lacks.
//!
//! One letter tells `g_Kr` from `g_Ks`, so the nearest spelling is often another quantity. Only
//! other spellings of the same name are offered, or else other names for the same current.

const MOST: usize = 4;

/// The `known` names that `name` may stand for, with their component only where they need it.
pub fn suggestions(name: &str, known: &[String]) -> Vec<String> {
    let typed = unqualified(name);
    let among = |fits: &dyn Fn(&str) -> bool| -> Vec<&String> {
        known.iter().filter(|own| fits(unqualified(own))).collect()
    };
    let mut found = among(&|own| letters(own) == letters(typed));
    if found.is_empty() {
        found = among(&|own| current(own).is_some() && current(own) == current(typed));
    }
    if found.is_empty() {
        found = among(&|own| is_slip(typed, own));
    }
    let shortest = |full: &String| match among(&|own| own == unqualified(full)).len() {
        1 => unqualified(full).to_owned(),
        _ => full.clone(),
    };
    found.into_iter().take(MOST).map(shortest).collect()
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(['_', '-', ' '], "")
}

/// `kr` for `g_Kr`, `GKr_max`, `P_Kr` or `IKr`.
fn current(name: &str) -> Option<String> {
    let letters = letters(name);
    let rest = letters.strip_prefix(['g', 'i', 'p'])?;
    let rest = rest.replace("max", "").replace("bar", "");
    (!rest.is_empty()).then_some(rest)
}

/// Whether a letter is doubled or two are swapped, or a long word has one letter wrong.
fn is_slip(typed: &str, own: &str) -> bool {
    let [a, b] = [typed, own].map(|name| letters(name).chars().collect::<Vec<_>>());
    let slipped = |i: usize| {
        let (mut doubled, mut swapped) = (b.clone(), b.clone());
        doubled.insert(i, b[i]);
        swapped.swap(i, i.saturating_sub(1));
        b[i].is_alphabetic() && (doubled == a || swapped == a)
    };
    let [typed, own] = [typed, own].map(|name| name.split('_').map(letters).collect::<Vec<_>>());
    let alike = |(a, b): (&String, &String)| {
        let is_word = |word: &str| word.len() >= 6 && word.chars().all(char::is_alphabetic);
        // A name without underscores may end in its ion, as `conductanceKr` does.
        a == b || (is_word(b) && own.len() > 1 && strsim::damerau_levenshtein(a, b) == 1)
    };
    (0..b.len()).any(slipped) || (typed.len() == own.len() && typed.iter().zip(&own).all(alike))
}

pub(super) fn unqualified(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, variable)| variable)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_suggestion_is_another_quantity() {
        let known = "a.ko a.g_Ks a.g_K1 a.IKr a.GKr_max a.IKb a.tau_f_factor a.Vmax_up b.Vmax_up";
        let known: Vec<String> = known.split(' ').map(String::from).collect();
        for (typed, expected) in [
            ("g_Kr", "IKr GKr_max"),
            ("gKs", "g_Ks"),
            ("g_sK", "g_Ks"),
            ("tau_f_facter", "tau_f_factor"),
            ("c.vmaxup", "a.Vmax_up b.Vmax_up"),
            ("g_K2", ""),
            ("g_K", ""),
            ("ki", ""),
            ("tau_d_factor", ""),
        ] {
            assert_eq!(suggestions(typed, &known).join(" "), expected, "{typed}");
        }
    }
}
