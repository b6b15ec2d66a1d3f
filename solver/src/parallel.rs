//! Independent jobs on several threads.

use std::sync::Mutex;

/// The results in the order of the items. If the system refuses a thread, the others do its share.
pub fn map<T: Send, R: Send>(items: Vec<T>, threads: usize, job: impl Fn(T) -> R + Sync) -> Vec<R> {
    if threads.min(items.len()) <= 1 {
        return items.into_iter().map(job).collect();
    }
    let (helpers, queue) =
        (threads.min(items.len()) - 1, Mutex::new(items.into_iter().enumerate()));
    let next = || queue.lock().ok()?.next();
    let serve = || -> Vec<(usize, R)> {
        std::iter::from_fn(next).map(|(index, item)| (index, job(item))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let hire = |_| std::thread::Builder::new().spawn_scoped(scope, serve).ok();
        let hired: Vec<_> = (0..helpers).map_while(hire).collect();
        let mut results = serve();
        for thread in hired {
            results.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
