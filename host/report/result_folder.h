/* The files of a result folder, and of a batch. */
#ifndef HOST_REPORT_RESULT_FOLDER_H
#define HOST_REPORT_RESULT_FOLDER_H

#include "host/io/output/ownership.h"

#define PREDICTED_KEY "\"predicted\": true"
#define BATCH_SUMMARY "summary.csv"
/* Every release's summary starts with these, so new columns go at the end. */
#define FIRST_BATCH_COLUMNS                                                                                            \
    "file,folder,status,n,rows_dropped,unassigned,method,warnings,group,size,weight,y,bandwidth,mean,median,error"
#define BATCH_COLUMNS FIRST_BATCH_COLUMNS ",weight_se,mean_se,beyond,restricted_to\n"

/* The places of its kinds. */
enum {
    LABELS,
    DENSITIES,
    SURVIVAL,
    MEMBERSHIPS,
    LINKAGE,
    COVARIATES,
    EDGES,
    EVIDENCE,
    REPORT,
    SUMMARY,
    RESPONSE_FIGURES
};

output_folder result_folder(const char *path);
extern const lone_kind BATCH_KIND;

/* Refuses a folder that holds a fit's results, which a prediction would remove. */
mixkde_status spare_fit(job_state *job, const char *folder);

#endif
