//! Signals, full disks, caps on memory, and a scheduler that falters.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Lines};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, ChildStderr, Stdio};

use super::sweep::SPECIMEN;
use super::*;

const ENDLESS: &str = "run scenario.toml -o out --set protocol.count=5000 --set output.fields=[]";

impl Desk {
    /// The program with these arguments, in a shell that has first done `setting`.
    fn under(&self, setting: &str, arguments: &str) -> Command {
        let mut shell = Command::new("sh");
        let script = format!("set -f; {setting}; exec \"$0\" --threads 1 {arguments}");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_cardiosim")]);
        shell.current_dir(self.0.path());
        shell
    }

    fn exit_under(&self, setting: &str, arguments: &str) -> (Option<i32>, String) {
        let output = self.under(setting, arguments).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn start_beating(&self, setting: &str) -> (Child, Lines<BufReader<ChildStderr>>) {
        let mut child = self
            .under(setting, ENDLESS)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("ejection")));
        (child, lines)
    }
}

/// Sends the signals, far enough apart that the system does not merge them.
fn send(child: &Child, signals: &[&str]) {
    let kill = |signal: &&str| format!("kill -{signal} {} 2>&-; sleep 0.002", child.id());
    let script: Vec<_> = signals.iter().map(kill).collect();
    Command::new("sh")
        .args(["-c", &script.join("; ")])
        .status()
        .unwrap();
}

#[test]
fn a_repeated_signal_or_a_hangup_leaves_the_results() {
    for signals in [&["TERM", "TERM", "INT"][..], &["HUP"]] {
        let desk = Desk::with(HEART);
        // The test itself may run under `nohup`.
        let is_ignored = Command::new("sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .unwrap()
            .success();
        let (mut child, _lines) = desk.start_beating(":");
        send(
            &child,
            if is_ignored {
                &["TERM", "TERM"]
            } else {
                signals
            },
        );
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(desk.summary("out")["status"], "interrupted");
        assert!(desk.path("out/checkpoint").exists());
    }
}

#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let desk = Desk::with(HEART);
    let (mut child, mut lines) = desk.start_beating("trap '' HUP");
    send(&child, &["HUP"]);
    assert!(lines.any(|line| line.unwrap().contains("beat 6,")));
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_mesh_beyond_a_cap_on_memory_is_refused() {
    let desk = Desk::with(HEART);
    let mut caps = vec![
        ("export SLURM_MEM_PER_NODE=100", "Slurm job"),
        (
            "export SLURM_MEM_PER_CPU=50 SLURM_CPUS_ON_NODE=2",
            "Slurm job",
        ),
    ];
    caps.extend(cfg!(target_os = "linux").then_some(("ulimit -v 500000", "`ulimit`")));
    for (cap, cause) in caps {
        assert_eq!(desk.exit_under(cap, "check scenario.toml").0, Some(0));
        for command in ["check", "run"] {
            let (code, stderr) =
                desk.exit_under(cap, &format!("{command} scenario.toml --set mesh.size=2.5"));
            assert!(code == Some(2) && stderr.contains(cause), "{cap}: {stderr}");
        }
    }
}

/// The least `ulimit -v`, to within 1 MB, under which a command is not refused. It never aborts.
#[cfg(target_os = "linux")]
fn lowest_cap(desk: &Desk, command: &str) -> u32 {
    let (mut low, mut high) = (60_000, 572_000);
    while high - low > 1000 {
        let cap = (low + high) / 2;
        match desk.exit_under(&format!("ulimit -v {cap}"), command) {
            (Some(0), _) => high = cap,
            (Some(2), stderr) if stderr.contains("`ulimit`") => low = cap,
            other => panic!("{command} under {cap}: {other:?}"),
        }
    }
    high
}

#[test]
#[cfg(target_os = "linux")]
fn a_heart_beats_under_the_lowest_cap_that_check_accepts() {
    let desk = Desk::with(&HEART.replace("size = 30", "size = 20"));
    let cap = lowest_cap(&desk, "check scenario.toml");
    assert!(cap < 128_000, "{cap}");
    for (cap, expected) in [(cap, 0), (cap - 1000, 2)] {
        let (code, stderr) = desk.exit_under(&format!("ulimit -v {cap}"), "run scenario.toml");
        assert_eq!(code, Some(expected), "under {cap}: {stderr}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_beyond_a_cap_on_memory_is_refused() {
    let desk = Desk::with("mesh = { kind = 'box', lengths = [20, 20, 20], size = 1 }");
    for file in ["big.vtu", "big.msh"] {
        desk.ok(&["mesh", "build", "scenario.toml", "--out", file]);
        let cap = lowest_cap(&desk, &format!("mesh info {file}"));
        assert!((70_000..200_000).contains(&cap), "{file}: {cap}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_mesh_beyond_the_limit_of_a_cgroup_is_refused() {
    // In a namespace of its own, the program is shown these files in place of the kernel's.
    let mock = "mount --bind cgroup /proc/$$/cgroup && mount --bind mountinfo /proc/$$/mountinfo && exec \"$@\"";
    let desk = Desk::with(HEART);
    let mocked = |command: &[&str]| {
        let mut unshare = Command::new("unshare");
        unshare.args(["-rm", "sh", "-c", mock, "sh"]).args(command);
        unshare.current_dir(desk.0.path()).output()
    };
    for (membership, system, [limit, usage], unlimited) in [
        (
            "0::/job/step",
            "cgroup2 cgroup2 rw",
            ["max", "current"],
            "max",
        ),
        (
            "4:memory:/job/step",
            "cgroup cgroup rw,memory",
            ["limit_in_bytes", "usage_in_bytes"],
            "9223372036854771712",
        ),
    ] {
        let root = format!("groups-{limit}");
        desk.write("cgroup", &format!("{membership}\n"));
        let mount = desk.path(&root).display().to_string().replace(' ', "\\040");
        desk.write(
            "mountinfo",
            &format!("30 20 0:26 / {mount} rw - {system}\n"),
        );
        for (group, bytes) in [
            (".", unlimited),
            ("job", "100000000"),
            ("job/step", unlimited),
        ] {
            for (file, text) in [
                (limit, bytes),
                (usage, "1000"),
                ("stat", "anon 1000\ntotal_rss 1000"),
            ] {
                desk.write(
                    &format!("{root}/{group}/memory.{file}"),
                    &format!("{text}\n"),
                );
            }
        }
        if !mocked(&["true"]).is_ok_and(|output| output.status.success()) {
            return eprintln!("skipped: this system allows no user namespaces");
        }
        for (size, code) in [("mesh.size=30", 0), ("mesh.size=2.5", 2)] {
            let program = env!("CARGO_BIN_EXE_cardiosim");
            let output = mocked(&[program, "check", "scenario.toml", "--set", size]).unwrap();
            let stderr = String::from_utf8(output.stderr).unwrap();
            assert_eq!(output.status.code(), Some(code), "{membership}: {stderr}");
            assert_eq!(
                stderr.contains("80 MB at hand under this cgroup's limit"),
                code == 2,
                "{stderr}"
            );
        }
    }
}

#[test]
fn a_full_disk_leaves_all_of_carps_older_files() {
    let desk = Desk::with("mesh = { kind = 'box', lengths = [4, 4, 4], size = 1 }");
    desk.ok(&["mesh", "build", "scenario.toml", "--out", "new.pts"]);
    let size = |name: &str| desk.read(name).len() / 512 + 1;
    assert!(size("new.pts") < size("new.elem"));
    desk.write("old.pts", "old");
    desk.write("old.elem", "old");
    let files = || desk.0.path().read_dir().unwrap().count();
    let (before, full) = (files(), format!("ulimit -f {}", size("new.pts")));
    let (code, stderr) = desk.exit_under(&full, "mesh build scenario.toml --out old.pts --force");
    assert!(code == Some(1) && stderr.contains("old.elem"), "{stderr}");
    assert_eq!([desk.read("old.pts"), desk.read("old.elem")], ["old"; 2]);
    assert_eq!(files(), before);
}

/// The files below a folder that have reached a limit on their size.
fn cut_short(folder: &Path, limit: u64) -> Vec<PathBuf> {
    let entries = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let found = entries.flat_map(|path| match path.metadata().unwrap() {
        found if found.is_dir() => cut_short(&path, limit),
        found => Vec::from_iter((found.len() == limit).then_some(path)),
    });
    found.collect()
}

#[test]
fn a_full_disk_is_exit_1_and_leaves_no_part_of_a_file() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    desk.write("specimen.toml", SPECIMEN);
    desk.write("many.toml", "scenario = 'specimen.toml'\nsample = { kind = 'sobol', count = 64, ranges = { material.a = [1, 2] } }");
    desk.write(
        "sweep.toml",
        "scenario = 'scenario.toml'\nvary = { material.a = [1, 2] }",
    );
    desk.write("find.toml", "scenario = 'scenario.toml'\nfind = { material.a = [0.1, 2] }\nmatch = { cavities.lv.edv_ml = 100 }");
    desk.ok(&["run", "specimen.toml", "--out", "whole"]);
    desk.ok(&["sweep", "many.toml", "--out", "gathered"]);
    desk.write("mine.msh", "mine");
    // The limit counts blocks of 512 bytes.
    let full = "ulimit -f 4";
    for command in [
        "run scenario.toml",
        "sweep sweep.toml",
        "sweep many.toml",
        "sweep many.toml --out gathered --gather",
        "calibrate find.toml",
        "converge scenario.toml",
        "report whole",
        "mesh build scenario.toml --out heart.vtu",
        "mesh build scenario.toml --out heart.pts",
        "mesh build scenario.toml --out mine.msh --force",
    ] {
        let (code, stderr) = desk.exit_under(full, command);
        assert!(
            code == Some(1) && stderr.contains("cannot write"),
            "{command}: {stderr}"
        );
        assert_eq!(
            cut_short(desk.0.path(), 2048),
            [""; 0].map(PathBuf::from),
            "{command}"
        );
    }
    assert_eq!(desk.read("mine.msh"), "mine");
    assert_eq!(desk.exit_under(full, "schema > schema.json").0, Some(1));
    let empty = Desk::new();
    assert_eq!(empty.exit_under(full, "init imported").0, Some(1));
    assert_eq!(empty.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn waiting_outlasts_a_failing_squeue_and_asks_the_jobs_cluster() {
    let desk = Desk::with(SPECIMEN);
    desk.plan("vary = { material.a = [1, 2] }\nslurm = { options = ['-M', 'north,south'] }");
    let squeue = r#"echo "$@$SQUEUE_STATES" >> asked
        case $(grep -c . asked) in
        1) echo 'squeue: error: Munge encode failed' >&2; exit 1;;
        2) echo 'CLUSTER: south'; echo 17;;
        *) SLURM_ARRAY_TASK_ID=0 sh out/slurm/members.sh >&2
           echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1;;
        esac"#;
    for (program, body) in [
        ("sbatch", r#"echo "$@" >> submitted; echo '17;south'"#),
        ("scontrol", r#"echo "$@" >> submitted"#),
        ("squeue", squeue),
    ] {
        let path = format!("bin/{program}");
        desk.write(&path, &format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(desk.path(&path), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let setting = r#"export PATH="$PWD/bin:$PATH" SQUEUE_STATES=running"#;
    let (code, stderr) = desk.exit_under(setting, "sweep study.toml --out out --slurm --wait");
    assert!(code == Some(0) && stderr.contains("Munge"), "{stderr}");
    assert_eq!(
        desk.read("asked")
            .matches("--jobs=17 --clusters=south\n")
            .count(),
        3
    );
    for words in [
        "--clusters=north show config",
        "afterany:17 --clusters=south",
    ] {
        assert!(desk.read("submitted").contains(words), "{words}");
    }
    assert!(
        desk.rows("out/results.csv")
            .iter()
            .all(|row| row["status"] == "ok")
    );
}
