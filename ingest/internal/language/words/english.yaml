# The words of one language. The other files have the same keys.
#
# Case, accents and punctuation do not matter. In headings and outcomes an entry
# may have several words, and a word that ends in * stands for all its endings.
#
# head_first      the main noun comes first ("temps d'attente"), so a heading is read backwards
# compounds       words are written together ("Wartezeit"), and are split into the entries of headings
# headings        for each English word or phrase, those that mean it
# fillers         words of headings that mean nothing
# lookalikes      entries of headings and fillers that are English too, and so do not show the language
# outcomes        words that give the outcome wherever they stand in a cell
# outcomes_alone  words that give it only as the whole cell
# negations       words that turn a following "answered" into its opposite
# units           for each unit of internal/units, its names
# months          each month's names; their first three letters or more stand for them too, as for weekdays
# date_fillers    other words in a stamp that mean nothing
# am, pm, night   words after a time on a 12-hour clock
# hour_marks      what follows the hour in "8h30" or "8 Uhr"
# lists           words for yes, no, inbound, outbound, missing (no value), total (a row of totals) and
#                 closed (a day of a calendar)
outcomes:
  served: [served, answered, answer, handled, connected, attended, picked up]
  abandoned: [abandon*, aband, hangup, hang up, hungup, hung up, missed, reneg*, unanswered, gave up, unserved,
    left without being seen, lwbs]
  balked: [balk*, baulk*]
  blocked: [blocked, busy, rejected, refused, queue full, congestion]
  timeout: [timeout, time out, timed out, overflow*, flow out, voicemail, voice mail]
outcomes_alone:
  served: [completed, complete, agent, done, ok, success, successful, succeeded, finished, resolved, transferred,
    processed, accepted, seen, ans]
  abandoned: [aban, abn, hang, caller hangup, lost, lost call, no answer, not answered, dropped, dropped call, cancelled, canceled,
    left, short abandon, short abandoned, abandoned in queue]
  blocked: [full]
  failed: [failed, errored]
  timeout: [expired]
  open: [open, waiting, pending, in progress, queued, running, active]
negations: ["no", not, never, non, un, without]
months: [[january], [february], [march], [april], [may], [june], [july], [august], [september], [october], [november],
  [december]]
weekdays: [monday, tuesday, wednesday, thursday, friday, saturday, sunday]
date_fillers: [t, at, st, nd, rd, th, of]
am: [am]
pm: [pm]
hour_marks: [h, hrs]
lists:
  "yes": ["y", "yes", "true", t, "1", "1.0"]
  "no": ["n", "no", "false", f, "0", "0.0"]
  inbound: [in, inbound*, incoming*]
  outbound: [out, outbound*, outgoing*]
  total: [total, totals, sum, summary, average, avg, mean]
  closed: [closed]
