// Paces the refreshing of panes, since a status comes with every keystroke.

const pause = 150;

/** Returns a function that runs `work` once its calls have paused. */
export function debounce(work: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, pause);
  };
}
