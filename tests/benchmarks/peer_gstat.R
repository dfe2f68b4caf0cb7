# Times gstat's kriging call alone, and saves its estimates. Usage: Rscript peer_gstat.R folder nmax
suppressMessages({ library(gstat); library(sp); library(jsonlite) })
arguments <- commandArgs(trailingOnly = TRUE)
path <- function(name) file.path(arguments[1], name)
model <- read_json(path("model.json"))
ranges <- as.numeric(unlist(model$structures[[2]]$ranges))
axes <- c("x", "y", "z")[seq_along(ranges)]
located <- function(frame) { coordinates(frame) <- axes; frame }
cells <- as.data.frame(matrix(readBin(path("cells.bin"), "double", 1e7), ncol = length(axes), byrow = TRUE))
names(cells) <- axes
cells <- located(cells)
anis <- if (length(ranges) == 2) c(0, 1) else c(0, 0, 0, ranges[2:3] / ranges[1])
part <- function(i, j) vgm(as.numeric(model$structures[[2]]$sill[[i]][[j]]), "Exp", ranges[1],
                           as.numeric(model$structures[[1]]$sill[[i]][[j]]), anis = anis)
nmax <- as.numeric(arguments[2])
job <- gstat(NULL, "a", value ~ 1, located(read.csv(path("primary.csv"))), model = part(1, 1), nmax = nmax)
if (length(model$variables) == 2) {
  job <- gstat(job, "b", value ~ 1, located(read.csv(path("secondary.csv"))), model = part(2, 2), nmax = nmax)
  job <- gstat(job, c("a", "b"), model = part(1, 2))
}
seconds <- system.time(result <- predict(job, cells, debug.level = 0))[["elapsed"]]
writeBin(result$a.pred, path("peer.bin"))
peak <- as.numeric(gsub("[^0-9]", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
cat(toJSON(list(seconds = seconds, peak = peak), auto_unbox = TRUE), "\n")
