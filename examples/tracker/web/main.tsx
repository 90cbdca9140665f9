import { QueryClientProvider } from '@tanstack/react-query'
import { RouterProvider } from '@tanstack/react-router'
import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { AuthProvider, queryClient } from './api.js'
import { router } from './router.js'

createRoot(document.body).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      {/* The guards run again, and so move on whoever has logged in or out. */}
      <AuthProvider onChange={() => router.invalidate()}>
        <RouterProvider router={router} />
      </AuthProvider>
    </QueryClientProvider>
  </StrictMode>,
)
