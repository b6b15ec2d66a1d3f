use std::fs;
use std::io::Write;
use std::path::Path;

use breakline_formats::AtomicFile;

fn save(path: &Path, text: &str) {
    let mut file = AtomicFile::create(path).unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file.commit().unwrap();
}

#[test]
fn an_older_file_stands_until_the_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let entries = || folder.path().read_dir().unwrap().count();
    save(&path, "old");
    let mut file = AtomicFile::create(&path).unwrap();
    assert_eq!(entries(), 1);
    file.write_all(&vec![b'x'; 1 << 20]).unwrap();
    drop(file);
    assert_eq!((fs::read_to_string(&path).unwrap(), entries()), ("old".to_owned(), 1));
    save(&path, "");
    assert_eq!((fs::read_to_string(&path).unwrap(), entries()), (String::new(), 1));
}

#[test]
fn an_unwritable_path_is_noticed_at_once() {
    let folder = tempfile::tempdir().unwrap();
    save(&folder.path().join("file"), "");
    for name in ["missing/out", "file/out", "missing/", ""] {
        let message = AtomicFile::create(&folder.path().join(name)).unwrap_err().to_string();
        assert!(message.starts_with("cannot write") && message.contains(name), "{message}");
    }
}

#[test]
fn a_failed_write_cannot_be_committed() {
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("inner");
    fs::create_dir(&inner).unwrap();
    let mut file = AtomicFile::create(&inner.join("out")).unwrap();
    fs::remove_dir(&inner).unwrap();
    assert!(file.write_all(b"lost").is_err());
    fs::create_dir(&inner).unwrap();
    file.write_all(b"rest").unwrap();
    assert!(file.commit().is_err());
    assert_eq!(inner.read_dir().unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    symlink("target", &link).unwrap();
    save(&link, "first");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    save(&link, "second");
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "second");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);

    symlink("loop", folder.path().join("loop")).unwrap();
    assert!(AtomicFile::create(&folder.path().join("loop")).is_err());
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| fs::read_to_string(&pipe).unwrap());
        save(&pipe, "through");
        assert_eq!(reader.join().unwrap(), "through");
    });
    assert!(!pipe.is_file());
}
